// JSON for people to read.

/** Whatever fits on a line stays on one. `write` gives the text of a value that is no list or object. */
export function layOut(value, width = 100, write = JSON.stringify, indent = "") {
  if (value === null || typeof value !== "object") return write(value);
  const isList = Array.isArray(value);
  const parts = Object.entries(value).map(([name, each]) => {
    return (isList ? "" : `${JSON.stringify(name)}: `) + layOut(each, width, write, `${indent}  `);
  });
  const [open, close] = isList ? "[]" : "{}";
  const line = open + parts.join(", ") + close;
  const isFlat = isList && value.every((each) => typeof each === "number");
  if (isFlat || (indent.length + line.length <= width && !line.includes("\n"))) return line;
  return `${open}\n${parts.map((part) => `${indent}  ${part}`).join(",\n")}\n${indent}${close}`;
}
