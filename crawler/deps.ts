export {
  defaultTreeAdapter,
  type DefaultTreeAdapterTypes as Html,
  parse as parseHtml,
} from "npm:parse5@8.1.1";
export { default as parseCssValue, type Node as CssNode } from "npm:postcss-value-parser@4.2.0";
export { default as sniffHtmlEncoding } from "npm:html-encoding-sniffer@7.0.0";
