"""An executor on a Dask cluster."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from ruledsl.errors import InputError, UnsupportedError

_SECONDS_TO_CONNECT = 10


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor, and the number of batches that its workers can run at once."""
    try:
        import distributed
    except ImportError:
        raise UnsupportedError("--cluster needs Dask: install ruledsl with its extra `cluster`") from None
    # Dask logs tracebacks for what is reported here in a line.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    try:
        yield client.get_executor(pure=False), sum(client.nthreads().values())
    except (distributed.KilledWorker, CancelledError, distributed.comm.CommClosedError, ImportError) as error:
        hint = "each worker needs this version of ruledsl, and memory for one table in each thread"
        raise UnsupportedError(f"the cluster could not finish a batch: {error}", hint=hint) from None
    finally:
        client.close(timeout=1)
