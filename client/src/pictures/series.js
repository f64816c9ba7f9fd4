// Shows the W of the point that the slider is at. Each item of the list has a point's labels, and its texture as data.
(() => {
  "use strict";
  const slider = document.getElementById("step");
  if (!slider) return;
  const sphere = document.getElementById("sphere");
  function show() {
    const step = document.getElementById("steps").children[slider.valueAsNumber];
    document.getElementById("point").textContent = step.textContent;
    slider.setAttribute("aria-valuetext", step.textContent);
    sphere.dataset.texture = step.dataset.texture;
    sphere.refresh();
  }
  slider.addEventListener("input", show);
  show();
})();
