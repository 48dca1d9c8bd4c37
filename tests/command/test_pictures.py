"""The quick looks. Each test finds the frame in the pixels, as a reader would."""

import numpy as np
import pytest
from matplotlib.image import imread


def draw(synge, *case, **options):
    end = [] if any(word.startswith("time.end") for word in case) else ["time.end=0"]
    done = synge("run", *case, *end, "output.dir=out", "--force", "--quiet", **options)
    assert done.stderr == ""
    return imread(sorted((synge.folder / "out").glob("*.png"))[-1])[..., :3]


def long_lines(ink, least):
    """The rows that hold a run of `least` pixels of the frame's colour."""
    runs = np.cumsum(ink, axis=1)
    return np.flatnonzero((runs[:, least:] - runs[:, :-least] == least).any(axis=1))


def frame(image):
    ink = (abs(image - 0x20 / 255) < 1e-3).all(axis=2)
    top, bottom = long_lines(ink, 85)[:2]
    left, right = np.flatnonzero(ink[top + 1 : bottom].all(axis=0))[:2]
    return top + 1, bottom, left + 1, right


def inside(image):
    top, bottom, left, right = frame(image)
    return image[top:bottom, left:right].mean(axis=2)


JUMP = ["riemann2d-2", "mesh.cells=40 20", "mesh.y=0 1", "initial.at=-0.5 0.25"]


@pytest.mark.parametrize("style", ["density", "schlieren", "contours"])
def test_maps_show_the_jump_where_it_is(synge, style):
    light = inside(draw(synge, *JUMP, f"output.picture={style}"))
    assert light.shape == (480, 960)
    assert abs(abs(np.diff(light[80])).argmax() - 240) < 16
    assert abs(abs(np.diff(light[:, 800])).argmax() - 360) < 16
    assert style != "density" or light[450, 30] > light[30, 30] > light[30, 930]


def test_the_ticks_stand_where_their_values_are(synge):
    image = draw(synge, *JUMP, "mesh.x=-0.95 1.05")
    _, bottom, left, right = frame(image)
    ticks = np.flatnonzero(image[bottom + 3, left:right].mean(axis=1) < 0.5)
    np.testing.assert_allclose(-0.95 + 2 * (ticks + 0.5) / 960, np.arange(-4, 6) / 5, atol=2e-3)


def test_the_profile_shows_the_jump_on_a_stretched_mesh(synge):
    panel = draw(synge, "blast-mild", "mesh.x_spacing=1.005", "initial.at=0.25")
    top, bottom, left, right = frame(panel)
    curve = (panel[..., 2] - panel[..., 0] > 0.3)[top:bottom, left:right]
    assert curve[:, 190].argmax() < 20 and curve[:, 210].argmax() > 180


def test_a_spherical_mesh_is_a_wedge(synge):
    light = inside(draw(synge, "jet-breakout", "mesh.x=0.5 2", "initial.rho=x < 1 ? 10 : 1"))
    z, r = (np.indices(light.shape) + 0.5) * 2 / len(light)
    radius = np.hypot(r, 2 - z)
    assert (light[(radius < 0.49) | (radius > 2.01)] == 1).all()
    assert (abs(light[(radius > 0.51) & (radius < 0.98)] - 0.92) < 0.01).all()
    assert (light[(radius > 1.02) & (radius < 1.99)] < 0.1).all()


def test_a_long_cylinder_lies_on_its_side_about_its_axis(synge):
    light = inside(draw(synge, "axisymmetric-jet", "initial.rho=x < 2 and y < 10 ? 10 : 1"))
    assert light.shape == (307, 960)
    rows, columns = np.nonzero(light > 0.5)
    np.testing.assert_allclose([rows.min(), rows.max(), columns.max()], [115, 191, 191], atol=1.5)


def test_a_machine_without_fonts_still_gets_its_labels(synge):
    (synge.folder / "fonts.conf").write_text("<fontconfig></fontconfig>")
    usual = draw(synge, *JUMP)
    bare = draw(synge, *JUMP, env={"FONTCONFIG_FILE": str(synge.folder / "fonts.conf")})
    np.testing.assert_array_equal(inside(bare), inside(usual))
    top, bottom, left, _ = frame(bare)
    for margin in (bare[: top - 2], bare[bottom + 10 :], bare[:, : left - 10], bare[:, -30:]):
        assert (margin < 0.6).sum() > 300


def test_the_title_is_the_name_of_the_case_and_outlives_a_resume(synge):
    text = synge("cases", "blast-mild").stdout
    titles = [
        draw(synge, synge.case(text, name), "time.end=0.01")[:45]
        for name in ("a.ini", "\udcff\uffff.ini", "b.ini")
    ]
    assert (titles[0] != titles[2]).any()
    draw(synge, "b.ini")
    synge("resume", "out", "time.end=0.01")
    np.testing.assert_array_equal(
        imread(synge.folder / "out/snapshot_0001.png")[:45, :, :3], titles[2]
    )


@pytest.mark.parametrize("cells", ["1", "3000", "1 1", "2000 3", "3 2000"])
@pytest.mark.parametrize("span", ["0 1", "1e9 1e9+1", "-1e-30 1e-30"])
def test_odd_meshes_and_flat_fields_get_their_picture(synge, cells, span):
    case = synge.case("[initial]\ntype = formula\nrho = 1\np = 1\n")
    image = draw(synge, case, f"mesh.cells={cells}", f"mesh.x={span}", "scheme.method=fv")
    assert min(inside(image).shape) >= 90 and max(image.shape) < 1500
