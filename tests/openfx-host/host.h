// The parts of a host that HostSupport leaves to its user.
#pragma once

#include "clips.h"
#include "parameters.h"
// HostSupport's headers need this order.
#include "ofxhPluginCache.h"
#include "ofxhImageEffectAPI.h"

inline OfxStatus sayMessage(const char *kind, const char *type, const char *format, va_list arguments) {
  char text[4096];
  vsnprintf(text, sizeof text, format, arguments);
  say(kind, type, text);
  return kOfxStatOK;
}

class Effect : public ofx::Instance {
 public:
  Effect(ofx::ImageEffectPlugin *plugin, ofx::Descriptor &descriptor, const std::string &context)
      : Instance(plugin, descriptor, context, false) {}

  Parameter &parameter(const std::string &name) const { return found<Parameter>(getParam(name), name); }
  Clip &clip(const std::string &name) const { return found<Clip>(getClip(name), name); }

  int abort() override {
    if (!render) say("breach abort was asked about outside a render's own thread");
    return render && milliseconds() - render->start >= settings.number("abort_after");
  }

  ofx::ClipInstance *newClipInstance(Instance *effect, ofx::ClipDescriptor *descriptor, int) override {
    return new Clip(effect, *descriptor);
  }
  OFX::Host::Param::Instance *newParam(const std::string &, OFX::Host::Param::Descriptor &descriptor) override {
    return new Parameter(descriptor, this);
  }

  OfxStatus vmessage(const char *type, const char *, const char *format, va_list arguments) override {
    return sayMessage("posted", type, format, arguments);
  }
  OfxStatus setPersistentMessage(const char *type, const char *, const char *format, va_list arguments) override {
    return sayMessage("shown", type, format, arguments);
  }
  OfxStatus clearPersistentMessage() override { return say("cleared"), kOfxStatOK; }

  void getProjectOffset(double &x, double &y) const override { x = project[0], y = project[1]; }
  void getProjectExtent(double &x, double &y) const override { x = project[2], y = project[3]; }
  void getProjectSize(double &x, double &y) const override { x = project[2] - project[0], y = project[3] - project[1]; }
  double getProjectPixelAspectRatio() const override { return settings.number("aspect"); }
  double getEffectDuration() const override { return settings.numbers("frames")[1] - settings.numbers("frames")[0] + 1; }
  double getFrameRate() const override { return settings.number("rate"); }
  double getFrameRecursive() const override { return 0; }
  void getRenderScaleRecursive(double &x, double &y) const override { x = y = 1; }
  const std::string &getDefaultOutputFielding() const override { return noFields; }
  OfxStatus editBegin(const std::string &) override { return kOfxStatOK; }
  OfxStatus editEnd() override { return kOfxStatOK; }
  void progressStart(const std::string &, const std::string &) override {}
  void progressEnd() override {}
  bool progressUpdate(double) override { return true; }
  double timeLineGetTime() override { return 0; }
  void timeLineGotoTime(double) override {}
  void timeLineGetBounds(double &first, double &last) override {
    first = settings.numbers("frames")[0];
    last = settings.numbers("frames")[1];
  }

 private:
  template <class Kind, class Base> static Kind &found(Base *part, const std::string &name) {
    if (!part) throw std::runtime_error("the plugin has no " + name);
    return dynamic_cast<Kind &>(*part);
  }

  const Numbers project = settings.numbers("project");
  const std::string noFields = kOfxImageFieldNone;
};

class Host : public ofx::Host {
 public:
  Host() {
    _properties.setStringProperty(kOfxPropName, settings.text("name"));
    _properties.setIntProperty(kOfxImageEffectPropTemporalClipAccess, settings.isOn("temporal"));
    _properties.setIntProperty(kOfxImageEffectPropSupportsTiles, !settings.isOn("whole_frames"));
    _properties.setIntProperty(kOfxImageEffectPropSupportsMultiResolution, !settings.isOn("whole_frames"));
    _properties.setIntProperty(kOfxParamHostPropMaxPages, -1);
  }

  ofx::Instance *newInstance(void *, ofx::ImageEffectPlugin *plugin, ofx::Descriptor &descriptor,
                             const std::string &context) override {
    return new Effect(plugin, descriptor, context);
  }
  ofx::Descriptor *makeDescriptor(ofx::ImageEffectPlugin *plugin) override { return new ofx::Descriptor(plugin); }
  ofx::Descriptor *makeDescriptor(const ofx::Descriptor &root, ofx::ImageEffectPlugin *plugin) override {
    return new ofx::Descriptor(root, plugin);
  }
  ofx::Descriptor *makeDescriptor(const std::string &bundle, ofx::ImageEffectPlugin *plugin) override {
    return new ofx::Descriptor(bundle, plugin);
  }

  OfxStatus vmessage(const char *type, const char *, const char *format, va_list arguments) override {
    return sayMessage("posted", type, format, arguments);
  }
  OfxStatus setPersistentMessage(const char *, const char *, const char *, va_list) override { return kOfxStatFailed; }
  OfxStatus clearPersistentMessage() override { return kOfxStatFailed; }
};
