!> Calls the adapters' shared kernels on arrays that test_adapters.py reads and writes.
program adapters_driver
  use, intrinsic :: iso_fortran_env, only: real32
  use oilmix, only: wp => oilmix_real, oilmix_add_release, oilmix_advect, oilmix_gather, &
                    oilmix_message_length, oilmix_ok, oilmix_scatter, oilmix_seawater_density, &
                    oilmix_spill, oilmix_start_spill, oilmix_tile
  implicit none

  character(len=16) :: task
  integer :: nx, ny, nz, classes, steps = 1, input, output, status
  real(wp) :: time_step, time
  logical :: from_bottom, single
  namelist /sizes/ task, nx, ny, nz, classes, steps, time, time_step, from_bottom, single
  character(len=oilmix_message_length) :: message

  read (*, nml=sizes)
  open (newunit=input, file="in.bin", access="stream", action="read")
  open (newunit=output, file="out.bin", access="stream", action="write", status="replace")
  status = oilmix_ok
  if (task == "column") call move_column()
  if (task == "density") call find_density()
  if (task == "advect") call advect()
  if (task == "release") call release()
  if (status /= oilmix_ok) print "(a)", trim(message)

contains

  subroutine move_column()
    real(wp) :: thickness(nz), tracers(nz, classes), concentration(classes, nz)
    real(real32) :: narrow(nz, classes)

    read (input) thickness, tracers
    if (single) then
      narrow = real(tracers, real32)
      call oilmix_gather(thickness, narrow, from_bottom, concentration)
      call oilmix_scatter(thickness, concentration, from_bottom, narrow)
      tracers = narrow
    else
      call oilmix_gather(thickness, tracers, from_bottom, concentration)
      call oilmix_scatter(thickness, concentration, from_bottom, tracers)
    end if
    write (output) concentration, tracers
  end subroutine move_column

  subroutine find_density()
    real(wp) :: temperature(nx), salinity(nx)

    read (input) temperature, salinity
    write (output) oilmix_seawater_density(temperature, salinity)
  end subroutine find_density

  !> A closed basin with a halo of two cells.
  type(oilmix_tile) function read_tile() result(tile)
    real(wp) :: sea(-1:nx + 2, -1:ny + 2)

    tile%last = [nx, ny]
    tile%whole = [nx, ny]
    allocate (tile%x, tile%y, tile%dx, tile%dy, mold=sea)
    allocate (tile%sea(-1:nx + 2, -1:ny + 2), source=.false.)
    allocate (tile%open_u, tile%open_v, source=tile%sea)
    read (input) tile%x, tile%y, tile%dx, tile%dy, sea
    tile%sea(:, :) = sea > 0.5_wp
    tile%open_u(0:, :) = tile%sea(:nx + 1, :) .and. tile%sea(0:, :)
    tile%open_v(:, 0:) = tile%sea(:, :ny + 1) .and. tile%sea(:, 0:)
  end function read_tile

  subroutine advect()
    real(wp) :: u(nx + 4, ny + 4), v(nx + 4, ny + 4), fields(nx + 4, ny + 4, 2)
    type(oilmix_tile) :: tile
    integer :: step

    tile = read_tile()
    read (input) u, v, fields
    do step = 1, steps
      call oilmix_advect(tile, time_step, u, v, [.true., .false.], fields, status, message)
    end do
    write (output) fields
  end subroutine advect

  !> Adds the first release to a clean column in each step, and writes where it falls.
  subroutine release()
    type(oilmix_spill) :: spill
    real(wp), allocatable :: concentration(:, :), slick(:)
    real(wp) :: thickness(nz)
    integer :: step

    call oilmix_start_spill(spill, "oilmix.nml", read_tile(), 1, status, message)
    if (status /= oilmix_ok) return
    read (input) thickness
    allocate (concentration(spill%model%classes, nz), slick(spill%model%layout%slick_fields))
    do step = 0, steps - 1
      concentration = 0.0_wp
      slick = 0.0_wp
      call oilmix_add_release(spill%model, spill%plan%releases(1), time + step*time_step, &
                              time_step, 1.0e6_wp, thickness, concentration, slick)
      write (output) concentration, slick
    end do
    write (output) real(spill%released_in(1)%cells, wp)
  end subroutine release
end program adapters_driver
