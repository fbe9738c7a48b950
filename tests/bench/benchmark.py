"""Measures lcdfb beside luma.lcd and LCDd, and judges each figure against its target."""

import argparse
import os
import platform
import sys
from collections import namedtuple
from pathlib import Path
from statistics import mean

from bench import (chart, counts, mirror_benchmark, peers, planners, rig, tft_workloads, times,
                   workloads)
from bench.report import Report
from bench.tft_benchmark import TftBenchmark

Effort = namedtuple("Effort", "frames tft_frames passes samples seconds")
FULL = Effort(frames=workloads.FRAMES, tft_frames=tft_workloads.FRAMES, passes=5, samples=101,
              seconds=5)
QUICK = Effort(frames=30, tft_frames=6, passes=2, samples=15, seconds=1)

CPU_TIMES_LESS = 25
LATENCY_TIMES_LESS = 50
KS0108_SHARE = 0.6
RESIDENT_MB = 10


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--frames", type=Path, metavar="FOLDER",
                        help="also measure its *.mono1 files, of 128x64 frames")
    parser.add_argument("--quick", action="store_true", help="fewer frames and samples")
    parser.add_argument("--only", choices=["mono", "tft", "mirror"],
                        help="only monochrome and character modules, colour TFTs, or mirror")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draw bus time as an SVG")
    parser.add_argument("--page", type=Path, metavar="FILE",
                        help="replace the tables of docs/performance.md, or of a copy")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.only not in (None, "mono") and (arguments.frames or arguments.chart):
        parser.error("--frames and --chart are for monochrome modules; leave out --only")
    try:
        arguments.given = workloads.read_folder(arguments.frames) if arguments.frames else {}
    except (OSError, ValueError) as error:
        parser.error(str(error))
    return arguments


def machine():
    names = [line.split(":", 1)[1].strip() for line in Path("/proc/cpuinfo").read_text().split("\n")
             if line.startswith(("model name", "Model"))]
    return [names[-1] if names else platform.machine(), str(len(os.sched_getaffinity(0))),
            platform.freedesktop_os_release()["PRETTY_NAME"], f"{os.getloadavg()[0]:.1f}"]


class Benchmark:
    def __init__(self, build, effort, report, files):
        """`files` has the path of each workload."""
        self.build, self.effort, self.report, self.files = build, effort, report, files
        self.luma = peers.luma_on_spidev(build, files["noise"])
        self.peer_costs = {chip: {"u8g2": cost} for chip, cost in peers.U8G2_FRAME.items()}
        self.peer_costs["ST7565"] = {"luma.lcd": self.luma.frame_us, **self.peer_costs["ST7565"]}
        self.means = {name: {} for name in files}

    def at_most(self, what, figure, target, peer="", form="{:.2f}"):
        return [what, form.format(figure), peer, "≤ " + form.format(target),
                self.report.verdict(figure <= target)]

    def bus_time(self, chip):
        peer, peer_cost = next(iter(self.peer_costs[chip].items()))
        rows = []
        for name, path in self.files.items():
            frames = workloads.read(path)
            ours = counts.frame_costs(self.build, chip, frames)
            means = planners.mean_costs(chip, frames)
            means |= {"target": planners.target(means), "lcdfb": mean(ours)}
            self.means[name][chip] = means
            met = (means["lcdfb"] <= means["target"]
                   and max(ours) <= planners.PRICES[chip].whole_frame)
            rows.append([name, *(f"{cost:,.1f}" for cost in (*means.values(), max(ours))),
                         f"{peer_cost / mean(ours):.1f}x" if any(ours) else "",
                         self.report.verdict(met)])
        self.report.table(chip, ["workload", *planners.PLANNERS, "target", "lcdfb",
                                 "its dearest frame", f"under {peer}'s {peer_cost:,.0f}",
                                 "verdict"], rows)

    def cpu(self):
        rows = []
        for name, path in self.files.items():
            luma = peers.luma_cpu_s(path, self.effort.passes)
            ours = times.plan_cpu_s(self.build, path, self.effort.passes)
            faster = luma / max(ours.values())
            rows.append([name, *(f"{1e6 * cpu_s:,.1f}" for cpu_s in (*ours.values(), luma)),
                         f"1/{faster:.0f}", self.report.verdict(faster >= CPU_TIMES_LESS)])
        self.report.table("CPU", ["workload", *planners.PRICES, "luma.lcd",
                                  f"the slower (≤ 1/{CPU_TIMES_LESS})", "verdict"], rows)

    def wire_rows(self, lcdd):
        for name, bus in counts.GPIO_BUSES.items():
            yield self.at_most(f"GPIO calls a byte, {name}",
                               counts.gpio_calls_a_byte(self.build, name), bus.target,
                               f"u8g2 {peers.U8G2_GPIO_CALLS_A_BYTE[name]:.1f}")
        costs = counts.one_character(self.build), counts.CHARACTER_TARGET, lcdd.cost
        for unit, ours, target, theirs in zip(("I2C calls", "bytes"), *costs):
            yield self.at_most(f"one character through a PCF8574, {unit}", ours, target,
                               f"LCDd {theirs:.0f}", "{}")
        shares = times.ks0108_whole_frame(self.build, self.files["noise"])
        for clock, share in zip(("virtual", "real"), shares):
            yield self.at_most(f"a whole KS0108 frame over 1,056 busy times, {clock} clock", share,
                               KS0108_SHARE)

    def daemon_rows(self, lcdd):
        build, effort = self.build, self.effort
        by_file = times.file_answering(build, effort.samples, effort.seconds)
        by_port = times.port_answering(build, effort.samples, effort.seconds)
        lcdd_ms = 1e3 * lcdd.latency_s
        yield self.at_most("from a write to `fb` to the bus, ms", 1e3 * by_file.latency_s,
                           lcdd_ms / LATENCY_TIMES_LESS, f"LCDd {lcdd_ms:.1f}")
        yield ["from an LCDproc command to the bus, ms", f"{1e3 * by_port.latency_s:.2f}",
               f"LCDd {lcdd_ms:.1f}", "", ""]
        wake_ups, resident = map(max, zip(by_file.idle, by_port.idle,
                                          times.pixel_panel_idle(build, effort.seconds)))
        yield self.at_most("wake-ups a second when idle", wake_ups, 0,
                           f"LCDd {lcdd.idle.wake_ups_a_second:.0f}", "{:g}")
        yield self.at_most("resident with one panel, MB", resident / rig.MB, RESIDENT_MB,
                           f"LCDd {lcdd.idle.resident / rig.MB:.1f}, "
                           f"luma.lcd {self.luma.resident / rig.MB:.1f}", "{:.1f}")
        for chip in planners.PRICES:
            yield self.at_most(f"allocations a frame written to `fb`, {chip}",
                               times.allocations_a_frame(build, chip), 0, form="{:.3g}")
        share, last_shown = times.fast_client(build, effort.seconds)
        yield self.at_most("a 1,000 fps client's bus time over what `max_fps` allows", share, 1)
        yield ["its last frame shows", "yes" if last_shown else "no", "", "yes",
               self.report.verdict(last_shown)]
        for what, ratio in zip(("CPU", "resident"), times.ten_panels(build, effort.passes)):
            yield self.at_most(f"ten panels over one, {what}", ratio, 10, form="{:.1f}")

    def run(self):
        for chip in planners.PRICES:
            self.bus_time(chip)
        self.cpu()
        lcdd = times.lcdd_answering(self.build, self.effort.samples, self.effort.seconds)
        header = ["what", "lcdfb", "peers", "target", "verdict"]
        self.report.table("Wires", header, list(self.wire_rows(lcdd)))
        self.report.table("Daemon", header, list(self.daemon_rows(lcdd)))


def measure_mono(arguments, effort, report):
    sequences = {name: workloads.generate(name, effort.frames) for name in workloads.KINDS}
    sequences |= {f"{name}.mono1": frames[:effort.frames] if arguments.quick else frames
                  for name, frames in arguments.given.items()}
    with rig.scratch_folder() as folder:
        for name, frames in sequences.items():
            (folder / name).write_bytes(b"".join(frames))
        benchmark = Benchmark(arguments.build.resolve(), effort, report,
                              {name: folder / name for name in sequences})
        benchmark.run()
    if arguments.chart:
        arguments.chart.write_text(chart.draw(benchmark.means, benchmark.peer_costs))


def main():
    arguments = parse_arguments()
    effort, report = QUICK if arguments.quick else FULL, Report()
    report.table("Machine", ["processor", "cores", "system", "load at start"], [machine()])
    if arguments.only in (None, "mono"):
        measure_mono(arguments, effort, report)
    if arguments.only in (None, "tft"):
        TftBenchmark(arguments.build.resolve(), effort, report).run()
    if arguments.only in (None, "mirror"):
        mirror_benchmark.run(arguments.build.resolve(), effort, report)
    return report.finish(arguments.page)


if __name__ == "__main__":
    sys.exit(main())
