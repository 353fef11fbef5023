// What the files of the binding share. oxo_native/engine.pyi documents each name that they define.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <string>

#include "common/game/game.h"

namespace oxo {

// The value, or a ValueError with the error's message.
template <typename T>
T ValueOrRaise(StatusOr<T> result) {
  if (!result.ok()) throw pybind11::value_error(Message(result.status()));
  return *std::move(result);
}

// Games cross the binding as the JSON of a result's `game`.
StatusOr<Game> GameFromText(const std::string& text);
std::string GameToText(const Game& game);

void BindAttack(pybind11::module_& module);

}  // namespace oxo
