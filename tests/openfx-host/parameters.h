// Parameters with linear keys.
#pragma once

#include "ofxhParam.h"
#include "settings.h"

class Parameter : public OFX::Host::Param::Instance, public OFX::Host::Param::KeyframeParam {
 public:
  explicit Parameter(OFX::Host::Param::Descriptor &descriptor, OFX::Host::Param::SetInstance *owner)
      : Instance(descriptor, owner) {
    if (is(kOfxParamTypePushButton) || is(kOfxParamTypePage)) return;
    if (is(kOfxParamTypeString)) {
      text = _properties.getStringProperty(kOfxParamPropDefault);
      return;
    }
    for (int axis = 0; axis < _properties.getDimension(kOfxParamPropDefault); axis++) {
      steady.push_back(isReal() ? realDefault(axis) : _properties.getIntProperty(kOfxParamPropDefault));
    }
  }

  bool is(const char *type) const { return getType() == type; }
  bool isReal() const { return is(kOfxParamTypeDouble) || is(kOfxParamTypeDouble2D); }

  // A choice may be given by its name.
  void assign(const std::string &value) {
    if (is(kOfxParamTypeString)) text = value;
    else if (is(kOfxParamTypeChoice)) steady = {double(choiceNamed(value))};
    else if (!is(kOfxParamTypePushButton)) steady = numbersIn(value);
  }

  Numbers at(double time) const {
    if (keys.empty()) return steady;
    auto next = keys.lower_bound(time);
    if (next == keys.begin()) return next->second;
    if (next == keys.end()) return keys.rbegin()->second;
    auto last = std::prev(next);
    Numbers value = last->second;
    double share = (time - last->first) / (next->first - last->first);
    for (size_t axis = 0; axis < value.size(); axis++) value[axis] += share * (next->second[axis] - value[axis]);
    return value;
  }

  OfxStatus getV(OfxTime time, va_list out) override {
    if (is(kOfxParamTypeString)) *va_arg(out, const char **) = text.c_str();
    for (double number : at(time)) {
      if (isReal()) *va_arg(out, double *) = number;
      else *va_arg(out, int *) = int(number);
    }
    return kOfxStatOK;
  }

  OfxStatus setV(va_list given) override {
    if (!isReal()) return kOfxStatErrUnsupported;
    for (double &number : steady) number = va_arg(given, double);
    return kOfxStatOK;
  }

  OfxStatus getNumKeys(unsigned int &count) const override {
    count = keys.size();
    return kOfxStatOK;
  }

  std::map<double, Numbers> keys;
  std::string text;

 private:
  double realDefault(int axis) const {
    double value = _properties.getDoubleProperty(kOfxParamPropDefault, axis);
    if (getDefaultCoordinateSystem() != kOfxParamCoordinatesNormalised || !settings.isOn("shares")) return value;
    Numbers project = settings.numbers("project");
    return project[axis] + value * (project[axis + 2] - project[axis]);
  }

  int choiceNamed(const std::string &name) const {
    int index = _properties.findStringPropValueIndex(kOfxParamPropChoiceOption, name);
    if (index < 0) throw std::runtime_error("there is no choice " + name);
    return index;
  }

  Numbers steady;
};
