"""The utterance selection model, one conversation at a time."""

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import multinomial, start_stream
from netdrift.simulation.kernels.generations import mutate
from netdrift.simulation.kernels.moran_events import draw_event
from netdrift.simulation.kernels.options import kernel
from netdrift.simulation.kernels.states import record_state
from netdrift.simulation.records import CENSORED, FINISHED, Events, Forces, Job, Record


@kernel
def utterances(
    job: Job,
    first: int,
    end: int,
    grammars: Array,
    forces: Forces,
    record: Record,
    talks: Events,
    heed: Array,
    tokens: int,
    learning_rate: float,
    mutual: bool,
) -> None:
    nodes, kinds = grammars.shape
    rng, spoken, ones = np.empty(4, np.uint64), np.empty((2, kinds), np.int64), np.ones(nodes)
    intended, produced = np.empty(kinds), np.empty(kinds)
    for replicate in range(first, end):
        if job.stop[0]:
            return
        start_stream(rng, job.key, replicate)
        x, now, slot = grammars.copy(), 0.0, 0
        while slot < len(record.times) and not job.stop[0]:
            if now >= record.times[slot]:
                record_state(x, ones, record.frequencies[replicate, slot])
                slot += 1
                continue
            batch = int(min(1024.0, record.times[slot] - now))
            for _ in range(batch):
                pair = draw_event(rng, talks.table)  # the listener, then the speaker
                for side in range(2):
                    row = min(pair[side], len(forces.fitness) - 1)
                    for variant in range(kinds):
                        intended[variant] = x[pair[side], variant] * forces.fitness[row, variant]
                    mutate(forces, intended, produced)
                    multinomial(rng, tokens, produced, spoken[side])
                for side in range(2 if mutual and pair[0] != pair[1] else 1):
                    attention = heed[pair[1 - side]] if pair[0] != pair[1] else 0.0
                    for variant in range(kinds):
                        heard = (1 - attention) * spoken[side, variant] + attention * spoken[
                            1 - side, variant
                        ]
                        share = (x[pair[side], variant] + learning_rate * heard / tokens) / (
                            1 + learning_rate
                        )
                        x[pair[side], variant] = (
                            share if share > 1e-200 else 0.0
                        )  # subnormals are slow
            now += batch
            job.done[replicate] = now / record.times[-1]
        record.ended[replicate] = now
        job.status[replicate] = FINISHED if slot == len(record.times) else CENSORED
