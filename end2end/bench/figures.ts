export function percentile(values: number[], share: number): number {
  return (
    values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))] ??
    Number.NaN
  );
}

/** Prints a row of a Markdown table. */
export function report(...cells: (string | number)[]): void {
  const shown = cells.map((cell) =>
    typeof cell === "number" ? Number(cell.toPrecision(3)).toLocaleString("en") : cell,
  );
  console.log(`| ${shown.join(" | ")} |`);
}
