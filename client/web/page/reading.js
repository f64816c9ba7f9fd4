// Shows the answer of /v1/read.
import { element } from "./dom.js";

function table(caption, heading, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, element("caption", {}, caption), row("th", heading), ...rows.map((cells) => row("td", cells)));
}

const rounded = (cell) => (typeof cell === "number" && !Number.isInteger(cell) ? String(Number(cell.toPrecision(5))) : String(cell));

export function readingInWords({ input, spin, particles }) {
  const parts = [input.format, `${input.rows} ${input.rows === 1 ? "row" : "rows"}`, input.form];
  if (spin) parts.push(particles ? `${particles} particles` : `spin ${spin}`);
  if (input.rows_dropped) parts.push(`${input.rows_dropped} rows dropped`);
  if (input.lost_share) parts.push(`${(100 * input.lost_share).toPrecision(2)}% of the shots dropped as lost`);
  return parts.join(", ") + ".";
}

export function tablesOf({ input, first_rows: firstRows }) {
  const most = 8;
  const meanings = [...input.columns.map(({ name, meaning }) => [name, meaning]), ...input.ignored_columns.map((name) => [name, "ignored"])];
  const columns = Object.entries(firstRows).filter(([, cells]) => Array.isArray(cells));
  const rows = columns[0][1].map((_, k) => columns.map(([, cells]) => rounded(cells[k])));
  const tables = [];
  for (let first = 0; first < meanings.length; first += most) {
    tables.push(table(first === 0 ? "Its columns" : "…", ["column", "taken as"], meanings.slice(first, first + most)));
  }
  return [...tables, table("Its first rows as understood, in radians", columns.map(([name]) => name), rows)];
}
