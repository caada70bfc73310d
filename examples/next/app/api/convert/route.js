// Converts on the server: curl --data-binary @a.heic "localhost:3000/api/convert?strip" > a.jpg
import { ConvertError, toJpeg } from "image-to-jpeg";

export async function POST(request) {
  const strip = new URL(request.url).searchParams.has("strip");
  try {
    return new Response(await toJpeg(await request.blob(), { strip, signal: request.signal }));
  } catch (error) {
    if (!(error instanceof ConvertError)) throw error;
    return new Response(error.message, { status: 422 });
  }
}
