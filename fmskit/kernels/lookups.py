"""Quick look-ups in a shop's arrays. An unsigned index needs no test for a minus sign."""

from numpy import uint64

from fmskit.kernels.arrays import Arrays
from fmskit.kernels.jit import inlined


@inlined
def job_of(shop: Arrays, step: int) -> int:
    return int(shop.job[uint64(step)])


@inlined
def first_step(shop: Arrays, job: int) -> int:
    return int(shop.first[uint64(job)])


@inlined
def loaded_time(shop: Arrays, origin: int, destination: int) -> int:
    return int(shop.loaded[uint64(origin), uint64(destination)])


@inlined
def empty_time(shop: Arrays, origin: int, destination: int) -> int:
    return int(shop.empty[uint64(origin), uint64(destination)])
