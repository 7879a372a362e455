import pickle

import numpy as np

from rclife import memo


def test_a_memo_goes_by_content_and_keeps_to_its_size(monkeypatch):
    monkeypatch.setattr(memo, "_MOST_BYTES", 2500)
    calls, store = [], memo.Memo()

    @memo.remembered
    def doubled(x):
        calls.append(x[0])
        return 2 * x

    def ask(*numbers):
        calls.clear()
        assert [doubled(np.full(100, x))[0] for x in numbers] == [2 * x for x in numbers]
        return calls

    with store.in_use():
        assert ask(1.0, 2.0, 1.0, 2.0) == [1, 2]
        assert ask(3.0, 1.0) == [3, 1]
    assert ask(1.0) == [1]
    with pickle.loads(pickle.dumps(store)).in_use():
        assert ask(1.0) == [1]
