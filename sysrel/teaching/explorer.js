(() => {
  const root = document.currentScript.parentElement;
  const data = JSON.parse(root.querySelector('script[type="application/json"]').textContent);
  const sliders = [...root.querySelectorAll("input")];
  const values = root.querySelectorAll(".explorer-value");
  const show = () => {
    let frame = 0; // the last slider runs fastest through the list of frames
    sliders.forEach((slider, k) => {
      const text = data.labels[k][slider.value];
      frame = frame * data.labels[k].length + Number(slider.value);
      values[k].textContent = text;
      slider.setAttribute("aria-valuetext", text);
    });
    root.querySelector("img").src = data.frames[frame];
    root.querySelector(".explorer-readout").textContent = data.readouts[frame];
  };
  sliders.forEach((slider) => slider.addEventListener("input", show));
  show();
})();
