// Clips whose frames come from raw files and go to them, top row first, in the host's own kind of pixel.
#pragma once

#include <cmath>
#include <fstream>
#include <thread>

#include "ofxhImageEffect.h"
#include "settings.h"

namespace ofx = OFX::Host::ImageEffect;

// What lies in memory that the plugin should neither read nor write.
static const char STRAY = 0x55;

inline int pixelBytes() {
  static const std::map<std::string, int> sizes = {{"Byte", 1}, {"Short", 2}, {"Half", 2}, {"Float", 4},
                                                   {"RGBA", 4}, {"RGB", 3},   {"Alpha", 1}};
  return sizes.at(settings.text("depth")) * sizes.at(settings.text("components"));
}

inline OfxRectI inPixels(const OfxRectD &region) {
  Numbers scale = settings.numbers("scale");
  double across = scale[0] / settings.number("aspect"), slack = 1e-6;
  return {int(std::floor(region.x1 * across + slack)), int(std::floor(region.y1 * scale[1] + slack)),
          int(std::ceil(region.x2 * across - slack)), int(std::ceil(region.y2 * scale[1] - slack))};
}

// An image's memory, laid out as the settings ask.
struct Buffer {
  explicit Buffer(const OfxRectI &own) : region(own), pixel(pixelBytes()) {
    int margin = settings.number("margin");
    bounds = {region.x1 - margin, region.y1 - margin, region.x2 + margin, region.y2 + margin};
    int length = (bounds.x2 - bounds.x1) * pixel + settings.number("padding"), height = bounds.y2 - bounds.y1;
    bytes.assign(size_t(length) * height, STRAY);
    rowBytes = settings.isOn("downward") ? -length : length;
    bottom = rowBytes < 0 ? size_t(length) * (height - 1) : 0;
  }

  char *at(int x, int y) { return &bytes[bottom + ptrdiff_t(y - bounds.y1) * rowBytes + (x - bounds.x1) * pixel]; }

  bool read(std::istream &file) {
    for (int y = region.y2 - 1; y >= region.y1; y--) file.read(at(region.x1, y), (region.x2 - region.x1) * pixel);
    return bool(file);
  }

  void write(std::ostream &file) {
    for (int y = bounds.y2 - 1; y >= bounds.y1; y--) file.write(at(bounds.x1, y), (bounds.x2 - bounds.x1) * pixel);
  }

  bool isStrayOutside(const OfxRectI &window) {
    Buffer copy = *this;
    for (int y = window.y1; y < window.y2; y++) std::fill_n(copy.at(window.x1, y), (window.x2 - window.x1) * pixel, STRAY);
    return copy.bytes == std::vector<char>(bytes.size(), STRAY);
  }

  OfxRectI region, bounds;
  int pixel, rowBytes;
  size_t bottom;
  std::vector<char> bytes;
};

// The render that this thread is in, if any.
struct Render {
  double time, start;
  Buffer *output;
  ofx::RangeMap needed;
  int imagesHeld;
};
static thread_local Render *render = nullptr;

class Picture : public ofx::Image {
 public:
  Picture(ofx::ClipInstance &clip, Buffer &buffer)
      : Image(clip, settings.numbers("scale")[0], settings.numbers("scale")[1], buffer.at(buffer.bounds.x1, buffer.bounds.y1),
              buffer.bounds, buffer.region, buffer.rowBytes, kOfxImageFieldNone, "the same for all, as in Nuke") {
    render->imagesHeld++;
  }

  ~Picture() override {
    if (render) render->imagesHeld--;
    else say("breach an image was released outside its render");
  }
};

class Clip : public ofx::ClipInstance {
 public:
  Clip(ofx::Instance *effect, ofx::ClipDescriptor &descriptor) : ClipInstance(effect, descriptor) {
    Numbers format = settings.numbers("format");
    if (format.empty()) return;
    _properties.createProperty({"OfxImageClipPropFormat", OFX::Host::Property::eInt, 4, true, "0"});
    for (int edge = 0; edge < 4; edge++) _properties.setIntProperty("OfxImageClipPropFormat", format[edge], edge);
  }

  // A file of one frame is a still.
  void load(const std::string &path, const Numbers &edges) {
    region = {edges[0], edges[1], edges[2], edges[3]};
    std::ifstream file(path, std::ios::binary);
    frames.clear();
    for (Buffer frame(inPixels(region)); frame.read(file);) frames.push_back(frame);
    if (frames.empty()) throw std::runtime_error("no frame in " + path);
  }

  ofx::Image *getImage(OfxTime time, const OfxRectD *) override {
    if (!render) return say("breach an image was fetched outside a render"), nullptr;
    if (isOutput()) return new Picture(*this, *render->output);
    if (time != render->time) say(wasAnnounced(time) ? "fetched" : "breach unannounced frame", time);
    double index = frames.size() == 1 ? 0 : std::floor(time) - settings.numbers("frames")[0];
    return index >= 0 && index < frames.size() ? new Picture(*this, frames[index]) : nullptr;
  }

  const std::string &getUnmappedBitDepth() const override { return depth; }
  const std::string &getUnmappedComponents() const override { return components; }
  const std::string &getPremult() const override {
    return isOutput() ? _effectInstance->getOutputPreMultiplication() : alpha;
  }
  const std::string &getFieldOrder() const override { return noFields; }
  double getAspectRatio() const override { return settings.number("aspect"); }
  double getFrameRate() const override { return settings.number("rate"); }
  double getUnmappedFrameRate() const override { return getFrameRate(); }
  void getFrameRange(double &first, double &last) const override {
    first = settings.numbers("frames")[0];
    last = settings.numbers("frames")[1];
  }
  void getUnmappedFrameRange(double &first, double &last) const override { getFrameRange(first, last); }
  bool getConnected() const override { return isOutput() || !frames.empty(); }
  bool getContinuousSamples() const override { return false; }
  OfxRectD getRegionOfDefinition(OfxTime) const override { return region; }

 private:
  bool wasAnnounced(double time) {
    bool isNeeded = false;
    for (const OfxRangeD &range : render->needed[this]) isNeeded |= range.min <= time && time <= range.max;
    return isNeeded && settings.isOn("temporal") && temporalAccess() && _effectInstance->temporalAccess();
  }

  const std::string depth = "OfxBitDepth" + settings.text("depth");
  const std::string components = "OfxImageComponent" + settings.text("components");
  const std::string alpha = "OfxImage" + settings.text("alpha");
  const std::string noFields = kOfxImageFieldNone;
  OfxRectD region = {0, 0, 0, 0};
  std::vector<Buffer> frames;
};
