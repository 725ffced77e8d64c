import type { AnnotationQuery, Dashboard, VariableModel } from "@grafana/schema";
import type { Options as Canvas } from "@grafana/schema/dist/esm/raw/composable/canvas/panelcfg/x/CanvasPanelCfg_types.gen.d.ts";
import type { Options as Table } from "@grafana/schema/dist/esm/raw/composable/table/panelcfg/x/TablePanelCfg_types.gen.d.ts";
import type { Options as Series } from "@grafana/schema/dist/esm/raw/composable/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen.d.ts";

/** A type as JSON spells it: an enumeration's members are their texts. */
type Plain<T> = T extends string ? `${T}` : T extends (infer Item)[] ? Plain<Item>[] : T extends object ? { [Key in keyof T]: Plain<T[Key]> } : T;

/** The schema leaves a data source's own query to that source. */
type InfluxAnnotation = { refId: string; query: string; textColumn: string; tagsColumn: string; fromAnnotations: boolean };

export type Checked = Plain<Omit<Dashboard, "annotations" | "templating">> & {
  annotations?: { list: (Plain<Omit<AnnotationQuery, "target">> & { target: InfluxAnnotation })[] };
  templating?: { list: Plain<VariableModel>[] };
};

/** Grafana fills in the options that a panel leaves out. */
export type Options = { canvas: Plain<Canvas>; table: Partial<Plain<Table>>; timeseries: Partial<Plain<Series>> };
