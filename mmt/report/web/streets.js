// Street tiles from OpenStreetMap. Nothing is fetched until the user asks, and then only the view.

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 18;
const STREETS_DELAY_MS = 200; // so that a run of zooms fetches only its last view
// OpenStreetMap's tile policy asks for a Referer, which only a page from a web server sends.
const SENDS_REFERER = ["http:", "https:"].includes(location.protocol);
const HOW_TO_SERVE =
  "OpenStreetMap does not allow its streets on a page that is opened from disk. To see them, run " +
  "“python -m http.server --bind 127.0.0.1” in this page's folder, and open " +
  `http://127.0.0.1:8000/${location.pathname.split("/").pop()}`;
const streets = { on: false, images: [], timer: null, turn: 0 };

/** The tiles that cover a view, as images of a Plotly layout. */
function tilesOver({ west, east, south, north, pixels }) {
  const fitting = Math.round(Math.log2((360 * pixels) / TILE_PIXELS));
  const zoom = Math.max(Math.min(fitting, DEEPEST_ZOOM), 0);
  const [count, size] = [2 ** zoom, 360 / 2 ** zoom];
  const index = (degrees) => Math.floor((degrees + 180) / size);
  const tiles = [];
  for (let x = Math.max(index(west), -count); x <= Math.min(index(east), 2 * count - 1); x++)
    for (let y = Math.max(index(-north), 0); y <= Math.min(index(-south), count - 1); y++)
      tiles.push({
        source: `https://tile.openstreetmap.org/${zoom}/${(x + count) % count}/${y}.png`,
        x: x * size - 180,
        y: 180 - y * size,
        sizex: size,
        sizey: size,
      });
  const style = { xref: "x", yref: "y", sizing: "stretch", layer: "below", opacity: 0.7 };
  return tiles.map((tile) => ({ ...tile, ...style }));
}

const arrives = ({ source }) =>
  new Promise((settle) =>
    Object.assign(new Image(), {
      onload: () => settle(true),
      onerror: () => settle(false),
      src: source,
    }),
  );

function askForStreets() {
  clearTimeout(streets.timer);
  if (streets.on) streets.timer = setTimeout(fetchStreets, STREETS_DELAY_MS);
}

async function fetchStreets() {
  const [turn, tiles] = [++streets.turn, tilesOver(mapView())];
  const arrived = await Promise.all(tiles.map(arrives));
  if (turn !== streets.turn) return;
  if (tiles.length && !arrived.includes(true))
    return switchStreets(false, "The streets could not be fetched. They need a network.");
  return showStreets(tiles.filter((_, index) => arrived[index]));
}

function showStreets(images) {
  streets.images = images;
  byId("street-credit").hidden = !images.length;
  byId("outline-credit").hidden = images.length > 0;
  return Plotly.relayout("map", backdrop());
}

function switchStreets(on, failure = "") {
  if (on && !SENDS_REFERER) return switchStreets(false, HOW_TO_SERVE);
  Object.assign(streets, { on, turn: streets.turn + 1 });
  byId("streets").textContent = on ? "Hide streets" : "Show streets (online)";
  byId("streets").setAttribute("aria-pressed", on);
  byId("street-note").textContent = failure;
  askForStreets();
  return on ? null : showStreets([]);
}
