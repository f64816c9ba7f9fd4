// Shows the W of the point that the slider is at. Each item of the list has a point's labels, and its texture as data.
function stepThroughSeries(root) {
  "use strict";
  const slider = root.querySelector("#step");
  if (!slider) return;
  const sphere = root.querySelector("#sphere");
  function show() {
    const step = root.querySelector("#steps").children[slider.valueAsNumber];
    root.querySelector("#point").textContent = step.textContent;
    slider.setAttribute("aria-valuetext", step.textContent);
    sphere.dataset.texture = step.dataset.texture;
    sphere.refresh();
  }
  slider.addEventListener("input", show);
  show();
}
