// A Cloudflare Worker: curl --data-binary @a.heic "localhost:8787?strip" > a.jpg
import { ConvertError, toJpeg } from "image-to-jpeg";

export default {
  async fetch(request) {
    const strip = new URL(request.url).searchParams.has("strip");
    try {
      return new Response(await toJpeg(await request.blob(), { strip }));
    } catch (error) {
      if (!(error instanceof ConvertError)) throw error;
      return new Response(error.message, { status: 422 });
    }
  },
};
