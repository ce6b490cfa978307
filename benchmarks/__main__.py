"""Run the benchmarks and print their figures."""

import argparse
import importlib
import os
import platform
import time

import dq_core as dq
from benchmarks import common
from benchmarks.common import simulated_prices

NAMES = (
    "rolling",
    "backtests",
    "many_assets",
    "holding_up",
    "var_search",
    "models",
    "bounds",
    "intervals",
    "forecasts",
    "dashboard",
    "yahoo",
    "look_through",
    "large_upload",
    "load",
)
ON_THE_LARGE_FILE = ("many_assets", "look_through", "large_upload", "load")

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", help=f"Some of {', '.join(NAMES)}. Default: all.")
parser.add_argument("--prices", help="A file of 40 stocks over ten years. Default: simulated.")
parser.add_argument("--large", help="A file of about 500 stocks. Default: simulated.")
parser.add_argument(
    "--processor-time", action="store_true", help="Leave out waiting, for a busy machine."
)
options = parser.parse_args()
if options.processor_time:
    common.clock = time.process_time
if unknown := set(options.names) - set(NAMES):
    parser.error(f"there is no benchmark called {', '.join(unknown)}")

prices = dq.read_prices(options.prices).prices if options.prices else simulated_prices(40, 2600)
print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
print(f"{prices.shape[1]} {'stocks from the file' if options.prices else 'simulated stocks'}")
for name in options.names or NAMES:
    print(f"\n{name}", flush=True)
    module = importlib.import_module(f"benchmarks.{name}")
    for line in module.run(options.large if name in ON_THE_LARGE_FILE else prices):
        print(f"  {line}", flush=True)
