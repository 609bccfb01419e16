// The data that src/page.rs embeds, as far as the scripts read it. This file is for `tsc`, not for the page.

/**
 * @typedef {object} PageData
 * @property {Run[]} runs
 * @property {Profile[]} profiles
 * @property {Sweep | null} sweep
 * @property {Metric[]} metrics
 * @property {Thumbnail[]} thumbnails
 */

/**
 * @typedef {object} Run
 * @property {string} name
 * @property {RunReport} report
 * @property {Part[]} latency_parts
 * @property {Part[]} energy_parts
 * @property {string | null} history A `PackedHistory`, deflated, in base 64.
 */

/** @typedef {[label: string, value: number]} Part */

/**
 * @typedef {object} RunReport
 * @property {number} frames
 * @property {number} latency_ms
 * @property {number} latency_p50_ms
 * @property {number} latency_p99_ms
 * @property {number} latency_max_ms
 * @property {number} budget_ms
 * @property {number} frames_over_budget
 * @property {number} energy_mj
 * @property {number} idle_energy_mj
 * @property {number} standby_energy_mj
 * @property {number} max_fps
 * @property {string} bottleneck
 * @property {string} bottleneck_cause
 * @property {number} duration_ms
 * @property {Record<string, EngineReport>} engines
 * @property {MemoryReport} l0
 * @property {MemoryReport} l1
 * @property {{bytes: number, utilization: number}} link
 * @property {{hit_rate: number | null}} tlb
 * @property {{hit_rate: number | null}} descriptor_cache
 * @property {DispatchReport[]} [dispatches]
 */

/**
 * @typedef {object} DispatchReport
 * @property {number} index
 * @property {string | null} name
 * @property {number} busy_ms
 * @property {string} limited_by
 * @property {number} occupancy
 * @property {{hit_rate: number | null}} l1_cache
 * @property {{hit_rate: number | null}} l2_cache
 * @property {number} dram_read_bytes
 * @property {number} dram_write_bytes
 * @property {{extra_ms: number} | null} misalignment
 */

/**
 * @typedef {object} EngineReport
 * @property {number} jobs
 * @property {number} busy_cycles
 * @property {number} busy_ms
 * @property {number} utilization
 * @property {number} energy_mj
 * @property {Record<string, number>} time
 */

/** @typedef {{read_bytes: number, write_bytes: number, row_hit_rate: number | null}} MemoryReport */

/** @typedef {{name: string, kind: "engine" | "thread" | "queue"}} Track */

/**
 * See src/history/packed.rs.
 * @typedef {object} PackedHistory
 * @property {Track[]} tracks
 * @property {boolean} truncated
 * @property {string[]} names
 * @property {number[]} name
 * @property {number[]} track
 * @property {number[]} frame_steps
 * @property {number[]} start_ns_steps
 * @property {number[]} length_ns
 * @property {number[][]} energy_nj
 * @property {number[][]} bytes
 * @property {number[]} arrow_from_steps
 * @property {number[]} arrow_to_steps
 * @property {number[]} frame_number_steps
 * @property {number[]} frame_start_ns_steps
 * @property {number[]} frame_latency_ns
 */

/** @typedef {{name: string, settings: Setting[]}} Profile */

/**
 * @typedef {object} Setting
 * @property {string} key
 * @property {number | boolean | string} value
 * @property {string} unit
 * @property {{kind: string, note: string}} source
 * @property {string} description
 */

/** @typedef {{keys: string[], designs: Design[]}} Sweep */

/**
 * @typedef {object} Design
 * @property {string[]} values
 * @property {string} path
 * @property {number} latency_ms
 * @property {number} total_energy_mj
 * @property {number} area_mm2
 * @property {boolean} keeps_up
 * @property {number} max_fps
 * @property {string} bottleneck
 * @property {boolean | null} pareto
 */

/** @typedef {{mean_pct: number, max_pct: number}} Errors */
/** @typedef {{name: string, reference: number, model: number, error_pct: number}} Case */
/** @typedef {{name: string, errors: Errors, errors_before_fit: Errors | null, errors_held_out: Errors | null, cases: Case[]}} Metric */

/** @typedef {{frame: number, size: [number, number], url: string}} Thumbnail */
