"""Reads a shot with segyio, removes its ground roll and draws it: clean.py IN OUT.sgy OUT.png"""

import sys

import matplotlib.pyplot as plt
import nativeseis as ns
import numpy as np
import segyio

with segyio.open(sys.argv[1], ignore_geometry=True) as file:
    samples = file.trace.raw[:]
    interval = segyio.dt(file) / 1e6

# segyio leaves scalars and units to its caller, so the positions and the traces' kinds come from our reader.
shot = next(ns.read(sys.argv[1])).with_samples(samples)
with ns.GroundRoll(shot.time) as ground_roll:
    clean = ground_roll.apply(shot)
ns.write(sys.argv[2], [shot.with_samples(clean)])

clip = np.percentile(np.abs(clean), 98)
_, axes = plt.subplots(1, 3, sharey=True, figsize=(12, 6))
for panel, title, image in zip(axes, ["Input", "Output", "Removed"], [samples, clean, samples - clean]):
    panel.imshow(
        image.T,
        cmap="gray_r",
        vmin=-clip,
        vmax=clip,
        aspect="auto",
        extent=(1, len(image), interval * image.shape[1], 0),
    )
    panel.set(title=title, xlabel="Trace")
axes[0].set_ylabel("Time (s)")
plt.savefig(sys.argv[3])
