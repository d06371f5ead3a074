# shellcheck shell=bash
# What each ffmpeg that is built here is made from, and holds.

# The sources come in these crates, which Cargo fetches from the registry that it is set up for.
crates='
ffmpeg-src 9.0.2 d599f6b954e2db7e28fbb2bbd2b09daf887571a6a6955219a643ea57d7359513
x264-dev 0.2.0 e889d117d2cc4c62d8f52591e5d1a2a7fb0b517a026e1436fb9c46b8d5cb124b
libdav1d-sys 0.8.0+libdav1d.1.5.4 211ef0bb9eac3751f92300d9b0d94b4d337f8a7a27ea88c1064cf8967a1addef
libwebp-sys 0.14.5 e9f5fb44f18054c7f3ceaab5c75ee33077edc79a25de3420eb8d7efda7b3de0e
'

# Prints where a crate's archive is, once it has been fetched and checked.
crate_file() {
  local version sha256 file
  read -r _ version sha256 < <(grep "^$1 " <<<"$crates")
  (cd / && cargo info --quiet "$1@${version%+*}" >/dev/null)
  for file in "${CARGO_HOME:-$HOME/.cargo}"/registry/cache/*/"$1-$version.crate"; do
    [ "$(shasum -a 256 "$file" | cut -c1-64)" != "$sha256" ] || { echo "$file"; return; }
  done
  echo "the crate $1 $version is missing, or is not the one that is pinned" >&2
  return 1
}

# unpack ARCHIVE FOLDER, without the archive's own top folder.
unpack() {
  rm -rf "$2"
  mkdir -p "$2"
  tar -xf "$1" -C "$2" --strip-components 1
}

# Runs a command, and shows the end of what it said only if it fails.
quietly() {
  "$@" >build.log 2>&1 || { tail -30 build.log >&2; return 1; }
}

make_all() {
  quietly make -j "$(getconf _NPROCESSORS_ONLN)" "$@"
}

# All that needs no other library than zlib.
# shellcheck disable=SC2034
components=(
  --disable-programs --disable-doc --disable-debug --disable-autodetect --disable-network --disable-avdevice
  --disable-everything --enable-gpl --enable-zlib --enable-protocol={file,subfile} --enable-parsers
  --enable-filter={bwdif,scale} --enable-bsf={extract_extradata,vp9_superframe}
  --enable-demuxer={mov,matroska,avi,mpegts,mpegps,mpegvideo,flv,asf,ogg,mxf,nut,dv,ivf,yuv4mpegpipe,gif,apng}
  --enable-demuxer={image_tiff_pipe,h264,hevc,m4v,obu,wav,w64,aiff,caf,mp3,aac,ac3,eac3,flac}
  --enable-decoder={h264,hevc,mpeg1video,mpeg2video,mpeg4,msmpeg4v2,msmpeg4v3,h263,vp8,vp9,theora,flv,wmv1,wmv2,wmv3,vc1}
  --enable-decoder={ffv1,prores,dnxhd,cfhd,qtrle,huffyuv,ffvhuff,utvideo,mjpeg,dvvideo,v210,rawvideo,gif,apng,png,tiff}
  --enable-decoder={aac,aac_latm,ac3,eac3,dca,alac,mp2,mp3,flac,opus,vorbis,wmav2,wmapro,amrnb,adpcm_ima_wav,adpcm_ms,'pcm_*'}
  --enable-{decoder,encoder}"="{ass,movtext,subrip,webvtt}
  --enable-encoder={ffv1,prores_ks,dnxhd,mjpeg,mpeg4,apng,aac,flac,pcm_s16le}
  --enable-muxer={mp4,mov,matroska,webm,apng,webp}
)
