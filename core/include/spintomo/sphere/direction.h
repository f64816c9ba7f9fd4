#pragma once

// Programs written for release 1.0 find Direction here.
#include "spintomo/spin/direction.h"
