"""A decoder of Latido's lossless codec, written from docs/integrate/codec.md."""

from itertools import accumulate

MISSING = -(2**31)
SUMS = [0, *accumulate((2**20 // (1792 + (2 * j - 255) ** 2)) ** 4 for j in range(256))]
CURVE = [65392 * total // SUMS[256] for total in SUMS]


def wrap(number: int) -> int:
    return (number + 2**31) % 2**32 - 2**31


def clamp(number: int, limit: int) -> int:
    return max(-limit, min(number, limit))


def divide(number: int, by: int) -> int:
    return number // by if number >= 0 else -(-number // by)


def unfold(number: int) -> int:
    return -(number + 1) // 2 if number % 2 else number // 2


class RangeDecoder:
    def __init__(self, block: bytes) -> None:
        self.rest = iter(block[4:])
        self.range = 2**32 - 1
        self.code = int.from_bytes(block[:4].ljust(4, b"\0"), "big")

    def point(self) -> int:
        return min(self.code // (self.range >> 16), 65535)

    def take(self, start: int, end: int) -> None:
        unit = self.range >> 16
        self.code -= unit * start
        self.range = unit * (end - start)
        while self.range < 2**24:
            self.range *= 256
            self.code = self.code * 256 + next(self.rest, 0)

    def bits(self, count: int) -> int:
        number = 0
        while piece := min(count, 8):
            value = self.point() >> (16 - piece)
            self.take(value << (16 - piece), (value + 1) << (16 - piece))
            number, count = number << piece | value, count - piece
        return number

    def literal(self) -> int:
        length = self.bits(6)
        return unfold(1 << (length - 1) | self.bits(length - 1)) if length else 0

    def weight(self) -> int:
        zeros = 0
        while not self.bits(1):
            zeros += 1
        number = 1
        for _ in range(zeros):
            number = number << 1 | self.bits(1)
        return unfold(number - 1) << 20


class Past:
    """What a restart clears."""

    def __init__(self) -> None:
        self.last, self.gentle, self.steep = 0, [0] * 16, [0] * 4


class Channel:
    def __init__(self, source: RangeDecoder) -> None:
        self.source = source
        noise = source.bits(5)
        self.usual = (2 + noise % 2) << (noise // 2 + 5)
        self.recent = 2 * self.usual
        self.weights = [source.weight() for _ in range(28)]
        self.past = Past()
        self.previous: int | None = None

    def read(self, neighbour: Past) -> int:
        if self.previous is None:
            self.previous = self.source.literal()
        elif self.previous != MISSING:
            self.previous = self.predicted(self.previous, neighbour)
        elif self.source.point() < 65024:
            self.source.take(0, 65024)
        else:
            self.source.take(65024, 65536)
            self.previous = self.source.literal()
        return self.previous

    def predicted(self, previous: int, neighbour: Past) -> int:
        past = self.past
        inputs = past.gentle + neighbour.gentle[:4] + past.steep + neighbour.steep
        pairs = list(zip(inputs, self.weights, strict=True))
        prediction = wrap(sum(value * (weight >> 14) for value, weight in pairs)) >> 2
        width = ((10 * self.recent + 8 * self.usual + neighbour.last) >> 4) + 16
        width += 4 * (3 * abs(past.steep[0]) + 3 * abs(past.steep[1]) + abs(neighbour.steep[0]))
        sample = self.decode(previous, prediction, width)
        if sample == MISSING:
            self.past = Past()
            return sample

        difference = clamp(wrap(sample - previous), 2**17)
        error = clamp(256 * difference - prediction, 2**25)
        knee = ((7 * self.usual) >> 9) + 1
        size = knee + ((3 * sum(map(abs, inputs[-8:]))) >> 5)
        step = divide(clamp(divide(16 * error, width), 24) * 5000, size)
        self.weights = [wrap(weight + value * step) for value, weight in pairs]
        gentle = clamp(difference, knee)
        past.gentle = [gentle, *past.gentle[:-1]]
        past.steep = [difference - gentle, *past.steep[:-1]]
        past.last = abs(error)
        self.recent += (past.last - self.recent) >> 2
        self.usual += (min(past.last, 2 * self.usual + 256) - self.usual) >> 7
        return sample

    def decode(self, previous: int, prediction: int, width: int) -> int:
        shift = max(width.bit_length() - 11, 0)
        centre = (prediction + 128) >> shift
        pitch = 2**19 // (width >> shift)

        def edge(bin_: int) -> int:
            place = max(0, min((((256 * bin_ - centre % 256) * pitch) >> 8) + 32768, 65535))
            low, high = CURVE[place >> 8], CURVE[(place >> 8) + 1]
            return low + (((high - low) * (place % 256)) >> 8) + bin_ + 64

        point = self.source.point()
        if point >= 65520:
            self.source.take(65520, 65536)
            return self.source.literal()
        for bin_ in sorted(range(-64, 64), key=abs):
            if edge(bin_) <= point < edge(bin_ + 1):
                self.source.take(edge(bin_), edge(bin_ + 1))
                return wrap(previous + (((centre >> 8) + bin_) << shift) + self.source.bits(shift))
        raise ValueError("the block is damaged")


def decode(block: bytes, channels: int, frames: int) -> list[list[int]]:
    source = RangeDecoder(block)
    states = [Channel(source) for _ in range(channels)]

    def read(number: int) -> int:
        return states[number].read(states[number - 1].past if channels > 1 else Past())

    return [[read(number) for number in range(channels)] for _ in range(frames)]
