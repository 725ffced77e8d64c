// Type-checks the dashboards against Grafana's schema, and the live page's script against the DOM.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const here = import.meta.dirname ?? new URL(".", import.meta.url).pathname;
const root = join(here, "..", "..");
const work = join(here, "node_modules", ".check");
const files = readdirSync(join(root, "dashboards"));
const lines = [`import type { Checked, Options } from "../../schema";`];
for (const [k, file] of files.entries()) {
  const dashboard = JSON.parse(readFileSync(join(root, "dashboards", file), "utf8"));
  lines.push(`// ${file}`, `export const dashboard${k}: Checked = ${JSON.stringify(dashboard, null, 1)};`);
  for (const { id, type, options } of dashboard.panels) {
    lines.push(`export const panel${k}_${id}: Options[${JSON.stringify(type)}] = ${JSON.stringify(options, null, 1)};`);
  }
}

// A check that accepts everything would pass too, so it must refuse this.
lines.push("// @ts-expect-error", `export const wrong: Checked = { schemaVersion: 41, panels: [{ type: "table", gridPos: { x: "0" } }] };`);
mkdirSync(work, { recursive: true });
writeFileSync(join(work, "dashboards.ts"), lines.join("\n"));
const flags = "--noEmit --strict --noUnusedLocals --allowJs --checkJs --skipLibCheck --target es2022 --module esnext --moduleResolution bundler";
const sources = [join(work, "dashboards.ts"), join(root, "src", "ReconStream.Presentation", "Page", "page.js")];
execFileSync(process.execPath, [join(here, "node_modules", "typescript", "bin", "tsc"), ...flags.split(" "), ...sources], { stdio: "inherit" });
