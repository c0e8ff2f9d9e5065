from itertools import combinations, pairwise

import numpy as np
import pytest

from tests.report.cases import job_shop, queued_plan, workshop
from xl_ipmps.report.gantt.colours import LATE, PALETTE, STYLES, product_colours
from xl_ipmps.report.machines import machines

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def xyz(colour, vision="typical"):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return TO_XYZ @ np.clip(VISION[vision] @ linear, 0, 1) / TO_XYZ.sum(axis=1)


def lab(colour, vision):
    share = xyz(colour, vision)
    x, y, z = np.where(share > 0.008856, np.cbrt(share), 7.787 * share + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_all_colours_stay_apart_for_colour_blind_readers(vision):
    seen = [lab(style.fill, vision) for code, style in STYLES.items() if code != LATE]
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 13


def test_names_can_be_read_on_every_colour():
    for style in STYLES.values():
        dark, light = sorted(xyz(colour)[1] + 0.05 for colour in (style.fill, style.colour))
        assert light / dark >= 4.5, style


def test_a_product_keeps_its_colour_when_another_is_left_out():
    problem, plan = workshop()
    alone = queued_plan(problem, {"Shelf": 1})
    assert product_colours(problem, machines(problem, plan.operations))["Shelf"] == 2
    assert product_colours(problem, machines(problem, alone.operations)) == {"Shelf": 2}


def test_where_colours_repeat_neighbours_differ():
    problem, plan = job_shop(60, 20, 4)
    plant = machines(problem, plan.operations)
    colours = product_colours(problem, plant)
    assert len(set(colours.values())) == len(PALETTE)
    for machine in plant:
        for one, other in pairwise(operation.product for operation in machine.operations):
            assert one == other or colours[one] != colours[other]
