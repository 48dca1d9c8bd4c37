"""Runs a coarse axisymmetric jet, weighs its beam in yt, and saves a slice as jet.png."""

import yt

import synge

run = synge.run(
    "axisymmetric-jet", {"mesh.cells": (48, 96), "mesh.y": (0, 16), "time.end": 30}, force=True
)
dataset = run[-1].to_yt(length_unit=(1, "kpc"))

cells = dataset.all_data()
beam = (cells["gas", "lab_density"] * cells["gas", "beam"] * cells["gas", "cell_volume"]).sum()
print("mass of the beam in yt:", float(beam))
print("and in history.csv:", run.history["tracer_beam"][-1])

yt.SlicePlot(dataset, "theta", ("gas", "density")).save("jet.png")
