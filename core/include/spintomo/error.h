#pragma once

#include <stdexcept>

namespace spintomo {

/// The base of everything that spintomo throws. The text gives the place, the value and the mend.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller's data or options are wrong.
class InvalidInput : public Error {
 public:
  using Error::Error;
};

/// There is no stored run of that name.
class NotFound : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

/// A run's name or a batch's id is taken by other data.
class AlreadyExists : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

/// The input is sound but larger than a stated limit.
class LimitExceeded : public Error {
 public:
  using Error::Error;
};

/// The work was stopped through its WorkScope, or the call's deadline passed.
class Cancelled : public Error {
 public:
  using Error::Error;
};

/// The server cannot be reached or is busy. The same call may succeed later.
class Unavailable : public Error {
 public:
  using Error::Error;
};

}  // namespace spintomo
