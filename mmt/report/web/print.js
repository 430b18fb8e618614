// Chooses which handouts are shown, and so printed.

const [kind, depot, day, count] = ["kind", "depot", "day", "count"].map((id) =>
  document.getElementById(id),
);
const HANDOUTS = [...document.querySelectorAll("section[data-depot]")];

function choose() {
  for (const each of HANDOUTS)
    each.hidden =
      (kind.value && each.className !== kind.value) ||
      (depot.value && each.dataset.depot !== depot.value) ||
      (day.value && each.dataset.day !== day.value);
  count.value = `${HANDOUTS.filter((each) => !each.hidden).length} of ${HANDOUTS.length}`;
}

kind.onchange = depot.onchange = day.onchange = choose;
document.getElementById("print").onclick = () => window.print();
choose();
