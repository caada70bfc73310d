/** A picture on a page. */
export interface FoundImage {
  /** Its largest file: an absolute HTTP(S) URL without a fragment, or a `data:` URL. */
  url: string;
  /** Where it stands: an `img` or its like, CSS, metadata, a video's poster, or an SVG's `image`. */
  kind: "img" | "css" | "meta" | "poster" | "svg";
  /** Its alternative text, if it has any. */
  alt?: string;
  /** Only when asked for: all of its files, the best first. Those before `url` are unchecked links. */
  candidates?: string[];
}
