import numpy as np

from suc.rolling.recorded_hours import put


def test_solver_noise_does_not_lose_a_unit():
    columns = {"units_online": np.zeros((1, 2), "int32")}
    put(columns, 0, {"units_online": [2.9999999, -1e-9]})
    assert columns["units_online"].tolist() == [[3, 0]]
