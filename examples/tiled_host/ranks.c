/* The MPI calls of the tiled host. They are in C so that any MPI will do, with or without Fortran
 * bindings for this compiler. oilmix itself makes no MPI call. */
#include <mpi.h>

void ranks_start(int *rank, int *ranks) {
  int provided;
  MPI_Init_thread(0, 0, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, ranks);
}

void ranks_finish(void) { MPI_Finalize(); }

void ranks_abort(void) { MPI_Abort(MPI_COMM_WORLD, 1); }

/* Fills the first and last of rows + 2 rows from the neighbouring ranks. */
void ranks_exchange(double *field, int row_length, int rows) {
  int rank, ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  int south = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  int north = rank < ranks - 1 ? rank + 1 : MPI_PROC_NULL;
  double *last = field + (long)rows * row_length;
  MPI_Sendrecv(last, row_length, MPI_DOUBLE, north, 0, field, row_length, MPI_DOUBLE, south, 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Sendrecv(field + row_length, row_length, MPI_DOUBLE, south, 1, last + row_length, row_length,
               MPI_DOUBLE, north, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/* Joins every rank's part, in order, in `whole` on rank 0. */
void ranks_gather(const double *part, int length, double *whole) {
  int ranks;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  int lengths[ranks], starts[ranks];
  MPI_Allgather(&length, 1, MPI_INT, lengths, 1, MPI_INT, MPI_COMM_WORLD);
  for (int i = 0; i < ranks; i++) starts[i] = i ? starts[i - 1] + lengths[i - 1] : 0;
  MPI_Gatherv(part, length, MPI_DOUBLE, whole, lengths, starts, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}
