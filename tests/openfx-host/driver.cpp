// An OpenFX host that follows a script on standard input, and reports on standard output. It finds plugins in
// OFX_PLUGIN_PATH. Besides the settings of settings.h, a line is one of:
//
//   list                          names every plugin
//   create ID CONTEXT             makes the instance that later lines are about
//   describe                      lists its parameters
//   clip NAME FILE [L,B,R,T]      connects a raw file, which covers the project or that region
//   set NAME VALUE                changes a parameter as a user would
//   key NAME TIME VALUE
//   identity TIME                 asks whether a clip can stand in for the frame
//   render PREFIX TIME...         writes each frame to PREFIX + TIME + ".raw"
//   together PREFIX TIME...       the same, all at once, each on a thread
//   time COUNT                    says how many milliseconds each of that many frames takes
//
// Whatever the plugin does against OpenFX's rules is reported on a line that starts with `breach`.

#include <memory>

#include "host.h"

namespace {

void expect(OfxStatus status, const char *action) {
  if (status != kOfxStatOK && status != kOfxStatReplyDefault) say("breach", action, "ended with", status);
}

OfxPointD scale() { return {settings.numbers("scale")[0], settings.numbers("scale")[1]}; }

class Driver {
 public:
  void follow(const std::string &verb, std::istream &rest) {
    std::string first, second;
    rest >> first >> std::ws;
    if (verb == "list") list();
    else if (verb == "create") rest >> second, create(first, "OfxImageEffectContext" + second);
    else if (verb == "describe") describe();
    else if (verb == "clip") connect(first, rest);
    else if (verb == "set") std::getline(rest, second), set(first, second);
    else if (verb == "key") key(first, rest);
    else if (verb == "identity") identity(std::stod(first));
    else if (verb == "render" || verb == "together") renderAll(first, rest, verb == "together");
    else if (verb == "time") time(std::stoi(first));
    else settings.values.at(verb) = first;
  }

  ~Driver() {
    effect.reset();
    OFX::Host::PluginCache::clearPluginCache();
  }

 private:
  // Not until the settings are known.
  ofx::PluginCache &plugins() {
    if (!cache) {
      host.reset(new Host);
      cache.reset(new ofx::PluginCache(*host));
      cache->registerInCache(*OFX::Host::PluginCache::getPluginCache());
      OFX::Host::PluginCache::getPluginCache()->scanPluginFiles();
    }
    return *cache;
  }

  void list() {
    for (auto &entry : plugins().getPluginsByID()) {
      for (auto &context : entry.second->getContexts()) say("plugin", entry.first, context);
    }
  }

  void create(const std::string &id, const std::string &context) {
    effect.reset();
    ofx::ImageEffectPlugin *plugin = plugins().getPluginById(id);
    effect.reset(plugin ? dynamic_cast<Effect *>(plugin->createInstance(context, nullptr)) : nullptr);
    if (!effect || effect->createInstanceAction() != kOfxStatOK) throw std::runtime_error("cannot create " + id);
  }

  void describe() {
    say("varies", effect->isFrameVarying());
    for (auto *each : effect->getParamList()) {
      Parameter &parameter = effect->parameter(each->getName());
      std::ostringstream value;
      for (double number : parameter.at(0)) value << (value.tellp() > 0 ? "," : "") << number;
      std::string type = parameter.isReal() ? parameter.getDoubleType() : parameter.getType();
      if (parameter.is(kOfxParamTypeString)) type = parameter.getProperties().getStringProperty(kOfxParamPropStringMode);
      say(parameter.getSecret() ? "hidden" : "parameter", parameter.getName(), type, value.str() + parameter.text,
          parameter.getHint());
    }
  }

  void connect(const std::string &name, std::istream &rest) {
    std::string file, region = settings.text("project");
    rest >> file >> region;
    effect->clip(name).load(file, numbersIn(region));
    expect(effect->clipInstanceChangedAction(name, kOfxChangeUserEdited, 0, scale()), "changing a clip");
    if (!effect->getClipPreferences()) say("breach the clip preferences failed");
  }

  void set(const std::string &name, const std::string &value) {
    effect->parameter(name).assign(value);
    expect(effect->beginInstanceChangedAction(kOfxChangeUserEdited), "beginning a change");
    expect(effect->paramInstanceChangedAction(name, kOfxChangeUserEdited, 0, scale()), "changing a parameter");
    expect(effect->endInstanceChangedAction(kOfxChangeUserEdited), "ending a change");
  }

  void key(const std::string &name, std::istream &rest) {
    double time;
    std::string value;
    rest >> time >> value;
    effect->parameter(name).keys[time] = numbersIn(value);
  }

  OfxRectI outputRegion(double time) {
    OfxRectD region;
    expect(effect->getRegionOfDefinitionAction(time, scale(), region), "the region of definition");
    return inPixels(region);
  }

  void identity(double time) {
    std::string clip;
    bool isCopy = effect->isIdentityAction(time, kOfxImageFieldNone, outputRegion(time), scale(), clip) == kOfxStatOK;
    say("identity", isCopy ? clip : "none");
  }

  static OfxRectI windowIn(const Buffer &output) {
    Numbers edges = settings.numbers("window");
    return edges.empty() ? output.bounds : OfxRectI{int(edges[0]), int(edges[1]), int(edges[2]), int(edges[3])};
  }

  void renderInto(Buffer &output, double time) {
    Render current = {time, milliseconds(), &output, {}, 0};
    render = &current;
    std::map<ofx::ClipInstance *, OfxRectD> regions;
    expect(effect->getRegionOfInterestAction(time, scale(), {0, 0, 1, 1}, regions), "the regions of interest");
    expect(effect->getFrameNeededAction(time, current.needed), "the frames needed");
    expect(effect->beginRenderAction(time, time, 1, false, scale(), false, false), "beginning to render");
    expect(effect->renderAction(time, kOfxImageFieldNone, windowIn(output), scale(), false, false, settings.isOn("draft")),
           "rendering");
    expect(effect->endRenderAction(time, time, 1, false, scale(), false, false), "ending a render");
    if (current.imagesHeld != 0) say("breach an image was not released");
    render = nullptr;
  }

  void renderAll(const std::string &prefix, std::istream &times, bool isAtOnce) {
    std::vector<std::thread> threads;
    for (std::string time; times >> time;) {
      threads.emplace_back([this, prefix, time] {
        Buffer output(outputRegion(std::stod(time)));
        double start = milliseconds();
        renderInto(output, std::stod(time));
        say("rendered", time, milliseconds() - start);
        if (!output.isStrayOutside(windowIn(output))) say("breach it wrote outside the window");
        std::ofstream file(prefix + time + ".raw", std::ios::binary);
        output.write(file);
      });
      if (!isAtOnce) threads.back().join(), threads.clear();
    }
    for (std::thread &thread : threads) thread.join();
  }

  void time(int count) {
    Buffer output(outputRegion(0));
    double start = milliseconds();
    for (int frame = 0; frame < count; frame++) {
      double time = frame;
      std::string clip;
      effect->isIdentityAction(time, kOfxImageFieldNone, output.region, scale(), clip);
      renderInto(output, frame);
    }
    say("milliseconds", (milliseconds() - start) / count);
  }

  std::unique_ptr<Host> host;
  std::unique_ptr<ofx::PluginCache> cache;
  std::unique_ptr<Effect> effect;
};

}  // namespace

int main() {
  Driver driver;
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    std::string verb;
    try {
      if (words >> verb) driver.follow(verb, words);
    } catch (const std::exception &fault) {
      std::cerr << line << ": " << fault.what() << '\n';
      return 1;
    }
  }
}
