// Filters the ledger's tables by the form at the top of its page. Without this script they all show.
addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector("form.fmm-ledger");
  if (!form) return;
  const text = (part) => part?.textContent.trim() ?? "";

  // Each folded table, with its rows. A row is searched with its paper, its table and its note.
  const boxes = [...document.querySelectorAll("article section details:has(table)")].map((box) => {
    const heads = [...box.querySelector("thead tr").cells].map((cell) => text(cell).toLowerCase());
    const notes = [...box.querySelectorAll("ol > li")];
    const title = text(box.querySelector("summary")).replace(/\([^)]*\)$/, "");
    const paper = text(box.closest("section").querySelector("h2"));
    const rows = [...box.querySelectorAll("tbody tr")].map((row) => {
      const cell = (name) => text(row.cells[heads.indexOf(name)]);
      const own = [...row.cells].map(text).join(" ");
      const words = [paper, title, own, text(notes[cell("note") - 1])].join(" ").toLowerCase();
      return { row, words, verdict: cell("verdict"), kind: cell("kind") };
    });
    return { box, rows: heads.includes("verdict") ? rows : [] };
  });
  const total = boxes.reduce((sum, { rows }) => sum + rows.length, 0);

  function filter() {
    const [verdict, kind] = [form.verdict.value, form.kind.value];
    const terms = form.text.value.toLowerCase().split(/\s+/).filter(Boolean);
    const active = Boolean(verdict || kind || terms.length);
    let found = 0;
    for (const { box, rows } of boxes) {
      const before = found;
      for (const one of rows) {
        const matches =
          (!verdict || one.verdict === verdict) &&
          (!kind || one.kind === kind) &&
          terms.every((term) => one.words.includes(term));
        one.row.hidden = !matches;
        found += matches;
      }
      box.hidden = active && found === before;
      box.open = active && found > before;
    }
    const count = (number) => number.toLocaleString("en");
    form.querySelector("[role=status]").textContent = `${count(found)} of ${count(total)} rows`;
  }

  form.addEventListener("input", filter);
  form.addEventListener("submit", (event) => event.preventDefault());
  form.querySelector("[role=status]").textContent = `${total.toLocaleString("en")} rows`;
  form.hidden = false;
});
