"""Write an equirectangular map of an invented planet to standard output, as a PPM.

Height and rainfall are sums of waves in space, read on the sphere, so the map has no
seam and does not pinch at the poles.
"""

import math
import random
import sys

WIDTH, HEIGHT = 1024, 512
# Each colour holds from its height upward.
SEA = [(-9.0, "17468a"), (-0.5, "1c5aa3"), (-0.05, "2577bd"), (0.2, "46b1d1")]
SHORE = 0.35
GREEN = [(SHORE, "eedfa5"), (0.43, "7dbb5c"), (0.75, "4c9a50"), (1.1, "35784a"), (1.5, "8c7c62"), (1.8, "f4f7f8")]
DESERT = [(SHORE, "eedfa5"), (0.6, "e3c077"), (1.0, "cf9c59"), (1.5, "8c7c62"), (1.8, "f4f7f8")]

# A wave vector, a phase and an amplitude.
Wave = tuple[float, float, float, float, float]


def waves(seed: int, count: int) -> list[Wave]:
    """Waves in random directions, each shorter and weaker than the last."""
    chance = random.Random(seed)
    result = []
    for i in range(count):
        number = 2.6 * 1.06**i
        z, bearing, phase = 2 * chance.random() - 1, math.tau * chance.random(), math.tau * chance.random()
        flat = number * math.sqrt(1 - z * z)
        result.append((flat * math.cos(bearing), flat * math.sin(bearing), number * z, phase, 0.85 / number**0.85))
    return result


def total(field: list[Wave], x: float, y: float, z: float) -> float:
    return sum(amplitude * math.sin(a * x + b * y + c * z + phase) for a, b, c, phase, amplitude in field)


def main() -> None:
    relief, rain = waves(7, 56), waves(3, 12)
    pixels = bytearray()
    for row in range(HEIGHT):
        colatitude = math.pi * (row + 0.5) / HEIGHT
        ring, z = math.sin(colatitude), math.cos(colatitude)
        for column in range(WIDTH):
            longitude = math.tau * (column + 0.5) / WIDTH
            x, y = ring * math.cos(longitude), ring * math.sin(longitude)
            height = total(relief, x, y, z)
            if abs(z) + 0.035 * height > 0.94:
                colour = "f4f7f8" if height > SHORE else "d3e9f3"
            else:
                dry = height > SHORE and total(rain, x, y, z) + 0.3 * height + 2 * abs(z) < 0.7
                colour = max(band for band in SEA + (DESERT if dry else GREEN) if band[0] <= height)[1]
            pixels += bytes.fromhex(colour)
    sys.stdout.buffer.write(f"P6 {WIDTH} {HEIGHT} 255\n".encode() + pixels)


if __name__ == "__main__":
    main()
