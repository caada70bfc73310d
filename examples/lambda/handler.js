// An AWS Lambda function. `npm run build` makes one file of it, which needs no node_modules.
import { Buffer } from "node:buffer";
import { convert, Pool } from "image-to-jpeg";

/** A pool's time limit holds for files that you do not trust. */
const pool = new Pool({ timeLimit: 20 });

export async function handler({ body, queryStringParameters: query = {}, isTrusted }) {
  const image = Buffer.from(body, "base64");
  const options = { strip: "strip" in query };
  const { data } = await (isTrusted ? convert(image, options) : pool.convert(image, options));
  return {
    statusCode: 200,
    headers: { "content-type": "image/jpeg" },
    isBase64Encoded: true,
    body: Buffer.from(data).toString("base64"),
  };
}
