// Getting things out of the page: into a file, or on to the clipboard.

import { find, html } from "../dom.js";

/** @import { Monitor } from "../api/client.js" */
/** @import { Computation } from "../api/computation.js" */
/** @import { Status } from "./status.js" */

// File systems take 255 bytes, and a letter may be four.
const LONGEST_TITLE = 50;

/** @type {Record<string, [label: string, ending: string] | undefined>} */
const FILES = {
  csv: ["Table (CSV)", ".csv"],
  layers: ["Layers (CSV)", "-layers.csv"],
  png: ["Picture (PNG)", ".png"],
  svg: ["Picture (SVG)", ".svg"],
  json: ["Everything (JSON)", ".json"],
  npz: ["NumPy arrays (NPZ)", ".npz"],
  netcdf: ["Everything (NetCDF)", ".nc"],
  gpkg: ["For QGIS (GeoPackage)", ".gpkg"],
  vtk: ["For ParaView (VTK)", ".vtk"],
  brc: ["Acoustics Toolbox (BRC)", ".brc"],
  shd: ["Acoustics Toolbox (SHD)", ".shd"],
  libdlf: ["Weights (libdlf)", ".txt"],
};

/**
 * The formats that are files, each as [format, label].
 * @param {string[]} formats
 */
export function downloads(formats) {
  const known = Object.keys(FILES).filter((format) => formats.includes(format));
  const others = formats.filter((format) => format !== "chart" && !known.includes(format));
  return [...known, ...others].map((format) => [format, FILES[format]?.[0] ?? format]);
}

/**
 * A user's text, without what a file system would refuse or take for a folder.
 * @param {string} text
 */
function asFileName(text) {
  const safe = text.replace(/[\\/:*?"<>|\p{C}]+/gu, "_").replace(/^[.\s]+/, "");
  return [...safe].slice(0, LONGEST_TITLE).join("").trim();
}

/**
 * Excel takes a table for UTF-8 only if it begins with a byte order mark. Plain ASCII needs none.
 * @param {Blob} blob
 */
async function forExcel(blob) {
  if (!blob.type.startsWith("text/csv")) return blob;
  const isAscii = new Uint8Array(await blob.arrayBuffer()).every((byte) => byte < 128);
  return isAscii ? blob : new Blob(["\ufeff", blob], { type: blob.type });
}

/**
 * It is named after `title`, or else its sounding. The route follows, so that it never takes its input's place.
 * @param {Computation} computation
 * @param {string} format
 * @param {Monitor} monitor
 * @param {string} [title]
 */
export async function download(computation, format, monitor, title) {
  const blob = await forExcel(await (await computation.fetch(format, monitor)).blob());
  const parts = [asFileName(title ?? String(computation.body.name ?? "")), ...computation.path.split("/").slice(2)];
  const name = parts.filter(Boolean).join("-") + (FILES[format]?.[1] ?? `.${format}`);
  const link = html("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return name;
}

/**
 * A page from another machine over plain HTTP has no clipboard, so the text is then shown.
 * @param {string} what
 * @param {string | null} text Null for a link that would be too long.
 * @param {Status} status It says how that went.
 */
export async function copy(what, text, status) {
  if (text === null) return status.say("This request is too large for a link. Copy it as curl or as Python.");
  try {
    await navigator.clipboard.writeText(text);
    status.say(`${what} is on the clipboard.`);
  } catch {
    const area = find("#copy-dialog textarea", HTMLTextAreaElement);
    area.value = text;
    find("#copy-dialog", HTMLDialogElement).showModal();
    area.select();
  }
}
