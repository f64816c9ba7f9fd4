// Draws W on the sphere from a texture: one pixel a sample, both poles included, and phi from 0 without 2 pi.
// The canvas holds the texture and the first view as data. Call its `refresh` when the texture has changed.
function drawSphere(root) {
  "use strict";
  const canvas = root.querySelector("#sphere");
  if (!canvas) return;
  const context = canvas.getContext("2d");
  const size = canvas.width;
  const radius = 0.4 * size;
  const view = { theta: 1.15, phi: 0.5 };
  const image = new Image();
  let texture = null;
  let turned = false;

  // The directions that point right, up, and at the viewer.
  function frame() {
    const [ct, st, cp, sp] = [Math.cos(view.theta), Math.sin(view.theta), Math.cos(view.phi), Math.sin(view.phi)];
    return [[-sp, cp, 0], [-ct * cp, -ct * sp, st], [st * cp, st * sp, ct]];
  }

  function paint([right, up, front]) {
    const picture = context.createImageData(size, size);
    const { width, height, data } = texture;
    for (let pixel = 0; pixel < size * size; pixel++) {
      const a = ((pixel % size) + 0.5 - size / 2) / radius;
      const b = (size / 2 - Math.floor(pixel / size) - 0.5) / radius;
      if (a * a + b * b > 1) continue;
      const c = Math.sqrt(1 - a * a - b * b);
      const along = (k) => a * right[k] + b * up[k] + c * front[k];
      const row = (Math.acos(Math.max(-1, Math.min(1, along(2)))) / Math.PI) * (height - 1);
      const column = (Math.atan2(along(1), along(0)) / (2 * Math.PI) + 1) * width;
      const top = Math.min(Math.floor(row), height - 2);
      const left = Math.floor(column);
      for (let channel = 0; channel < 3; channel++) {
        const at = (y, x) => data[4 * (y * width + (x % width)) + channel];
        const ring = (y) => at(y, left) + (column - left) * (at(y, left + 1) - at(y, left));
        picture.data[4 * pixel + channel] = (ring(top) + (row - top) * (ring(top + 1) - ring(top))) * (0.84 + 0.16 * c);
      }
      picture.data[4 * pixel + 3] = 255;
    }
    context.putImageData(picture, 0, 0);
  }

  function draw() {
    if (!texture) return;
    const [right, up, front] = frame();
    paint([right, up, front]);
    context.font = "30px sans-serif";
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.lineWidth = 2;
    context.strokeStyle = "#444";
    context.beginPath();
    context.arc(size / 2, size / 2, radius, 0, 2 * Math.PI);
    for (const sign of [1, -1]) {
      ["x", "y", "z"].forEach((name, k) => {
        if (sign * front[k] < -0.05) return;
        const at = (length) => [size / 2 + sign * length * radius * right[k], size / 2 - sign * length * radius * up[k]];
        context.moveTo(...at(1));
        context.lineTo(...at(1.1));
        context.fillText((sign < 0 ? "\u2212" : "") + name, ...at(1.18));
      });
    }
    context.stroke();
  }

  function turn(across, down) {
    turned = true;
    view.phi -= across;
    view.theta = Math.max(0, Math.min(Math.PI, view.theta - down));
    draw();
  }

  let last = null;
  canvas.addEventListener("pointerdown", (event) => {
    last = event;
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!last) return;
    turn((2.5 * (event.clientX - last.clientX)) / canvas.clientWidth, (2.5 * (event.clientY - last.clientY)) / canvas.clientWidth);
    last = event;
  });
  for (const end of ["pointerup", "pointercancel"]) canvas.addEventListener(end, () => (last = null));
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-0.2, 0], ArrowRight: [0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] }[event.key];
    if (!step) return;
    event.preventDefault();
    turn(...step);
  });

  image.onload = () => {
    const flat = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height }).getContext("2d");
    flat.drawImage(image, 0, 0);
    texture = flat.getImageData(0, 0, image.width, image.height);
    draw();
  };
  canvas.refresh = () => {
    if (!turned) Object.assign(view, { theta: Number(canvas.dataset.theta), phi: Number(canvas.dataset.phi) });
    image.src = canvas.dataset.texture;
  };
  if (canvas.dataset.texture) canvas.refresh();
}
