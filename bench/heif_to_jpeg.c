// libheif at its fastest: its YCbCr planes go straight to TurboJPEG, with no colour conversion.
// Usage: heif_to_jpeg <output folder> <quality> <threads> <files>...
#include <libgen.h>
#include <libheif/heif.h>
#include <stdio.h>
#include <stdlib.h>
#include <turbojpeg.h>

static void check(int failed, const char *why) {
  if (!failed) return;
  fprintf(stderr, "%s\n", why);
  exit(1);
}

static void checkHeif(struct heif_error error) { check(error.code, error.message); }

int main(int count, char **args) {
  tjhandle encoder = tjInitCompress();
  for (int i = 4; i < count; i++) {
    struct heif_context *context = heif_context_alloc();
    struct heif_image_handle *handle;
    struct heif_image *image;
    heif_context_set_max_decoding_threads(context, atoi(args[3]));
    checkHeif(heif_context_read_from_file(context, args[i], NULL));
    checkHeif(heif_context_get_primary_image_handle(context, &handle));
    checkHeif(heif_decode_image(handle, &image, heif_colorspace_YCbCr, heif_chroma_420, NULL));

    const enum heif_channel channels[] = {heif_channel_Y, heif_channel_Cb, heif_channel_Cr};
    const unsigned char *planes[3];
    int strides[3];
    for (int c = 0; c < 3; c++) planes[c] = heif_image_get_plane_readonly(image, channels[c], &strides[c]);
    int width = heif_image_get_primary_width(image), height = heif_image_get_primary_height(image);
    unsigned char *jpeg = NULL;
    unsigned long size = 0;
    check(tjCompressFromYUVPlanes(encoder, planes, width, strides, height, TJSAMP_420, &jpeg, &size,
                                  atoi(args[2]), TJFLAG_FASTDCT), "cannot encode");

    char path[4096];
    snprintf(path, sizeof path, "%s/%s.jpg", args[1], basename(args[i]));
    FILE *file = fopen(path, "wb");
    check(!file || fwrite(jpeg, 1, size, file) != size || fclose(file), "cannot write");
    tjFree(jpeg);
    heif_image_release(image);
    heif_image_handle_release(handle);
    heif_context_free(context);
  }
}
