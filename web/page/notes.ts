// The library's warnings and errors, in the words of someone who has a photo.
import { kindLeftOut } from "./converter.ts";

const SOME_DETAILS = "Some technical details were left out";
const LEFT_OUT: Record<NonNullable<ReturnType<typeof kindLeftOut>>, string> = {
  "gain map": "It will look less bright on HDR screens, unless you choose “Keep HDR”",
  "depth map": "Its portrait blur can no longer be changed",
  "video": "Only the still picture was kept, without its video",
  "sound": "Its sound was left out",
  "second image": "A second picture in the file was left out",
  "auxiliary image": "Some data for editing on a phone was left out",
  "maker note": SOME_DETAILS,
  "unknown XMP": SOME_DETAILS,
  "unknown EXIF or IPTC data": SOME_DETAILS,
  "machine-written text": SOME_DETAILS,
  "further pages": "Only the first page; choose “Every page or frame” for all",
  "further frames": "Only the first frame; choose “Every page or frame” for all",
  "further images": "Only the first picture; choose “Every page or frame” for all",
};
const FAILURES: Record<string, string> = {
  not_an_image: "This is not an image that can be converted.",
  does_not_fit: "This does not fit the file size limit. Raise it, or remove the camera details.",
};
/** Advice that names a flag, which the page does not have. */
const FLAG_ADVICE = /[;,] [^;,]*--[a-z].*/;

/** What to tell of a conversion's warnings. */
export function notesFor(warnings: string[]): string[] {
  const notes = warnings.map((warning) => {
    // On the page, the lowest quality is plain to see.
    if (warning.startsWith("quality 1 ")) return "";
    const kind = kindLeftOut(warning);
    if (kind) return LEFT_OUT[kind];
    return warning[0].toUpperCase() + warning.slice(1).replace(FLAG_ADVICE, "");
  });
  return [...new Set(notes)].filter(Boolean);
}

/** What to tell of a failure. */
export function failureFor({ code, message }: { code?: string; message: string }): string {
  return FAILURES[code ?? ""] ?? message.replace(FLAG_ADVICE, "");
}
