!> Interfaces to the MPI calls in ranks.c.
module tiled_ranks
  use, intrinsic :: iso_c_binding, only: c_double, c_int
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  public :: ranks_start, ranks_finish, ranks_exchange, ranks_gather, fail

  interface
    subroutine ranks_start(rank, ranks) bind(c)
      import :: c_int
      implicit none
      integer(c_int), intent(out) :: rank, ranks
    end subroutine ranks_start

    subroutine ranks_finish() bind(c)
      implicit none
    end subroutine ranks_finish

    subroutine ranks_abort() bind(c)
      implicit none
    end subroutine ranks_abort

    subroutine ranks_exchange(field, row_length, rows) bind(c)
      import :: c_double, c_int
      implicit none
      integer(c_int), value :: row_length, rows
      real(c_double), intent(inout) :: field(row_length, rows + 2)
    end subroutine ranks_exchange

    subroutine ranks_gather(part, length, whole) bind(c)
      import :: c_double, c_int
      implicit none
      integer(c_int), value :: length
      real(c_double), intent(in) :: part(length)
      ! allow(assumed-size)
      real(c_double), intent(inout) :: whole(*)
    end subroutine ranks_gather
  end interface

contains

  !> Stops every rank.
  subroutine fail(message)
    character(len=*), intent(in) :: message

    write (error_unit, "(a)") trim(message)
    flush (error_unit)
    call ranks_abort()
  end subroutine fail
end module tiled_ranks
