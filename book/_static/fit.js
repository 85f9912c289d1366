// Fits tables and equations to a narrow screen. Without this script they scroll sideways.
(() => {
  // From the layout that changes least to the one that always fits. fmm.css draws them.
  const LAYOUTS = ["", "headed", "cards"];
  const SMALLEST_EQUATION = 0.65;
  const LONG_CELL = 30; // characters

  function fitTable(frame) {
    const table = frame.querySelector("table");
    if (!table?.tHead) return;
    const heads = [...table.tHead.rows[0].cells].map((cell) => cell.textContent.trim());
    table.style.setProperty("--columns", heads.length - 1);
    for (const layout of LAYOUTS) {
      table.dataset.layout = layout;
      if (frame.scrollWidth <= frame.clientWidth + 1) break;
    }
    if (table.dataset.layout !== "cards") return;
    for (const cell of table.querySelectorAll("tbody td")) {
      cell.dataset.label = heads[cell.cellIndex];
      cell.toggleAttribute("data-long", cell.textContent.length > LONG_CELL);
    }
  }

  function fitEquation(frame) {
    const [whole, formula] = ["mjx-container", "mjx-math"].map((tag) => frame.querySelector(tag));
    if (!formula) return;
    whole.style.zoom = 1;
    const share = whole.clientWidth / formula.getBoundingClientRect().width;
    whole.style.zoom = Math.min(1, Math.max(SMALLEST_EQUATION, share - 0.01));
  }

  // A frame is fitted when its width changes: on loading, unfolding, or turning the phone.
  function watch(selector, fit) {
    const widths = new WeakMap();
    const observer = new ResizeObserver((entries) => {
      for (const { target, contentRect } of entries) {
        if (contentRect.width && widths.get(target) !== contentRect.width) {
          requestAnimationFrame(() => fit(target));
        }
        widths.set(target, contentRect.width);
      }
    });
    document.querySelectorAll(selector).forEach((frame) => observer.observe(frame));
  }

  addEventListener("DOMContentLoaded", async () => {
    watch("article :is(.pst-scrollable-table-container, .output.text_html)", fitTable);
    await window.MathJax?.startup?.promise;
    watch("article div.math", fitEquation);
  });
})();
