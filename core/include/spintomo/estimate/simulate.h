#pragma once

// Programs written for release 1.0 include this header by this name.
#include "spintomo/model/simulate.h"
