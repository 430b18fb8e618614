// The tables of what each depot costs, and of what it costs to serve each recipient.

const orDash = (format, value) => (value === null ? "–" : format(value));

function drawDepots() {
  if (!reveal("depots", DEPOT_USE.size)) return;
  const cells = (use) => [
    siteLabel(depotOf(use.depot)),
    depotState(use),
    amount(use.pallets),
    orDash(amount, use.max_pallets),
    percent(use.pallet_fill),
    money(use.cost),
  ];
  const usedFirst = [...DEPOT_USE.values()].sort((a, b) => b.used - a.used);
  const headings = ["Depot", "State", "Pallets", "Limit", "Fill", "Cost"];
  byId("depots").replaceChildren(table(headings, usedFirst, cells));
}

function chargedTo({ kind, recipient }) {
  if (kind === "no order") return "Vehicles with no order";
  if (kind === "depot") return `Transfers to ${siteLabel(depotOf(recipient))}`;
  return link(recipientOf(recipient), siteLabel(recipientOf(recipient)));
}

function drawCostToServe() {
  if (!reveal("cost-to-serve", COST_TO_SERVE.length)) return;
  const cells = (row) => [
    chargedTo(row),
    orDash(whole, row.order_count),
    orDash(amount, row.pallets),
    money(row.cost),
    orDash(money, row.cost_per_pallet),
  ];
  const headings = ["Recipient", "Orders", "Pallets", "Cost", "A pallet"];
  byId("cost-to-serve").replaceChildren(table(headings, COST_TO_SERVE, cells, 1));
}
