// How the host behaves, and what it tells the test.
#pragma once

#include <chrono>
#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

using Numbers = std::vector<double>;

inline Numbers numbersIn(const std::string &text) {
  Numbers numbers;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, ',');) numbers.push_back(std::stod(part));
  return numbers;
}

// Each is changed by a line `NAME VALUE` of the script.
struct Settings {
  std::map<std::string, std::string> values = {
      {"name", "driver"},
      {"depth", "Float"},                 // or Byte, Short, Half
      {"components", "RGBA"},             // or RGB, Alpha
      {"alpha", "AlphaUnPremultiplied"},  // or AlphaPremultiplied, Opaque
      {"project", "0,0,96,64"},           // left, bottom, right, top
      {"format", ""},                     // the clips' frame in pixels, as Natron tells it
      {"scale", "1,1"},
      {"aspect", "1"},
      {"rate", "25"},
      {"frames", "0,0"},       // the clips' first and last
      {"padding", "0"},        // bytes after each row
      {"downward", "0"},       // the top row comes first in memory
      {"window", ""},          // in pixels; by default the whole output
      {"margin", "0"},         // pixels by which images are larger than their region
      {"temporal", "1"},       // other frames may be read
      {"whole_frames", "0"},   // neither tiles nor several sizes
      {"shares", "1"},         // defaults in shares of the project are understood
      {"draft", "0"},
      {"abort_after", "1e9"},  // milliseconds into each render
  };

  const std::string &text(const std::string &name) const { return values.at(name); }
  Numbers numbers(const std::string &name) const { return numbersIn(text(name)); }
  double number(const std::string &name) const { return std::stod(text(name)); }
  bool isOn(const std::string &name) const { return number(name) != 0; }
};

static Settings settings;

inline double milliseconds() {
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// One line of the report, from any thread.
template <class... Parts> void say(const Parts &...parts) {
  std::ostringstream line;
  (void)std::initializer_list<int>{(line << parts << ' ', 0)...};
  std::string text = line.str();
  for (char &letter : text) letter = letter == '\n' ? ' ' : letter;
  text.back() = '\n';
  std::cout << text << std::flush;
}
