from chainpact.entity_models.solvers.compiled.native import Pointer, numba_type


def test_rows_of_one_name_in_two_kernels_stay_apart():
    first, second = (
        type("Hop", (), {"__module__": kernel, "__annotations__": {column: float}})
        for kernel, column in (("search", "lane"), ("fleets", "cost"))
    )
    assert [list(numba_type(Pointer[row]).row.fields) for row in (first, second)] == [["lane"], ["cost"]]
