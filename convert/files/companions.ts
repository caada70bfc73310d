// The files that lie beside photos, and are no pictures. A shell's `*` names them too.

const VIDEO = /\.(3gp|3g2|avi|insv|lrv|m2ts|m4v|mkv|mov|mp|mp4|mpe?g|mts|webm|wmv)$/i;
/** Edits, metadata and voice memos; then what macOS and Windows leave in folders. */
const SIDECAR =
  /\.(aae|acr|dop|json|on1|pp3|wav|xml|xmp)$|(^|[/\\])(\._[^/\\]*|\.DS_Store|Thumbs\.db|desktop\.ini|\.?picasa\.ini)$/i;

/** Whether a file is named as a video. */
export function isVideoName(path: string): boolean {
  return VIDEO.test(path) && !SIDECAR.test(path);
}

/** Whether a file is named as a video or a sidecar. */
export function isCompanionName(path: string): boolean {
  return VIDEO.test(path) || SIDECAR.test(path);
}
