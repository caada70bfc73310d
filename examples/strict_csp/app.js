// A page built by Vite, under a Content Security Policy that allows no blob: and no eval.
import { toJpeg } from "image-to-jpeg";

const [strip, picker, output, link] = document.querySelectorAll("input, output, a");

picker.onchange = async () => {
  try {
    const jpeg = await toJpeg(picker.files[0], { strip: strip.checked });
    Object.assign(link, { href: URL.createObjectURL(jpeg), download: jpeg.name, text: jpeg.name });
  } catch (error) {
    output.value = error.message;
  }
};
