// The primer's slider: it moves α, and shows the cut of a triangular fuzzy number.
addEventListener("DOMContentLoaded", () => {
  const root = document.querySelector(".fmm-alpha");
  if (!root) return;
  const [lower, centre, upper] = root.dataset.corners.split(" ").map(Number);
  const x = (minutes) => 50 + ((minutes - lower + 5) / (upper - lower + 10)) * 300;
  const y = (membership) => 150 - 130 * membership;
  const label = (left, top, words, anchor = "middle") =>
    `<text x="${left}" y="${top}" text-anchor="${anchor}">${words}</text>`;
  root.innerHTML = `
    <label>α <input type="range" min="0" max="1" step="0.05" value="0.5"></label>
    <svg viewBox="0 0 360 190" role="img" aria-label="A triangle, cut by a level line at the height α.">
      <path class="axis" d="M50 10V150H350"/>
      <path class="number" d="M${x(lower)} 150L${x(centre)} 20L${x(upper)} 150"/>
      <path class="guide"/><path class="cut"/>
      ${[lower, centre, upper].map((minutes) => label(x(minutes), 166, minutes)).join("")}
      ${[0, 0.5, 1].map((level) => label(44, y(level) + 4, level, "end")).join("")}
      ${label(200, 185, "Minutes")}
      <g transform="rotate(-90)">${label(-85, 14, "Membership")}</g>
    </svg>
    <p role="status"></p>`;
  const slider = root.querySelector("input");

  function draw() {
    const alpha = Number(slider.value);
    const [from, to] = [lower, upper].map((end) => Number((end + alpha * (centre - end)).toFixed(2)));
    const guide = `M50 ${y(alpha)}H${x(to)}V150M${x(from)} ${y(alpha)}V150`;
    root.querySelector(".guide").setAttribute("d", guide);
    root.querySelector(".cut").setAttribute("d", `M${x(from)} ${y(alpha)}H${x(to)}`);
    const values = from === to ? `holds only ${from}` : `runs from ${from} to ${to}`;
    root.querySelector("p").textContent = `At α = ${alpha}, the cut ${values} minutes.`;
  }

  slider.addEventListener("input", draw);
  draw();
});
