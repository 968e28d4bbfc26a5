!> A small ocean model under MPI and OpenMP, with land, varying depth and restarts. It advects
!> the classes itself and hands each tile to oilmix as one batch.
!>
!> Usage: mpiexec -n 2 tiled_host NAMELIST
program tiled_host
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix, only: wp => oilmix_real, oilmix_bad_value, oilmix_forcing, oilmix_friction_velocity, &
                    oilmix_init, oilmix_message_length, oilmix_model, oilmix_ok, &
                    oilmix_read_settings, oilmix_settings, oilmix_step, oilmix_stokes_from_wind
  use tiled_basin, only: advect, layer_thickness, layers, new_tile, spacing, tile
  use tiled_ranks, only: fail, ranks_finish, ranks_gather, ranks_start
  implicit none

  real(wp), parameter :: time_step = 600.0_wp  ! [s]
  real(wp), parameter :: slick = 0.05_wp       ! [kg m-2]

  integer :: nx = 64, ny = 48, last_step = 72, bad_point(2) = 0, bad_step = 0
  character(len=1024) :: path, restart_in = "", restart_out = "tiled.restart"
  namelist /host/ nx, ny, last_step, restart_in, restart_out, bad_point, bad_step

  type(oilmix_model) :: model
  type(tile) :: grid
  ! These two are all of oilmix's state, and so all that a restart holds.
  real(wp), allocatable, target :: concentration(:, :, :, :)  ! (class, layer, i, j) [kg m-3]
  real(wp), allocatable, target :: bed(:, :, :)               ! (class, i, j) [kg m-2]
  character(len=oilmix_message_length) :: message
  integer :: rank, ranks, status, steps_done, step

  call ranks_start(rank, ranks)
  call configure()
  grid = new_tile(nx, ny, rank, ranks)
  allocate (concentration(model%classes, layers, nx, grid%first - 1:grid%last + 1), source=0.0_wp)
  allocate (bed(model%classes, nx, grid%first:grid%last), source=0.0_wp)
  if (restart_in == "") then
    call spill()
  else
    call read_restart()
  end if
  call report(steps_done, "")
  do step = steps_done + 1, last_step
    call advect(grid, time_step, concentration)
    call step_columns()
  end do
  call report(max(last_step, steps_done), restart_out)
  call ranks_finish()

contains

  subroutine configure()
    type(oilmix_settings) :: settings
    integer :: unit

    call get_command_argument(1, path)
    call oilmix_read_settings(trim(path), settings, status, message)
    if (status == oilmix_ok) call oilmix_init(model, settings, status, message)
    if (status /= oilmix_ok) call fail(message)
    open (newunit=unit, file=path, action="read", status="old")
    read (unit, nml=host, iostat=status, iomsg=message)
    close (unit)
    if (status /= 0) call fail("namelist &host: "//message)
    if (min(nx, ny) < 8 .or. max(nx, ny) > 400) call fail("nx and ny must lie in 8 to 400")
    if (ranks > ny) call fail("there are more ranks than rows")
  end subroutine configure

  !> A slick across the western slope, over a muddy bed.
  subroutine spill()
    integer :: i, j

    steps_done = 0
    do j = grid%first, grid%last
      do i = 1, nx
        if (grid%wet_layers(i, j) == 0) cycle
        bed(model%droplets + 1:model%droplets + model%sediments, i, j) = 0.1_wp
        if (i > nx/3 .or. abs(2*j - ny) > ny/4) cycle
        concentration(model%droplets, 1, i, j) = slick/layer_thickness(1)
      end do
    end do
  end subroutine spill

  subroutine step_columns()
    real(wp), pointer, contiguous :: column_concentration(:, :, :), column_bed(:, :)
    type(oilmix_forcing), allocatable :: forcing(:)
    real(wp), allocatable, dimension(:, :) :: thickness, buoyancy, still
    integer, allocatable :: column_status(:)
    integer :: columns, column, k

    ! A tile is a batch as it lies in memory: nothing is copied.
    columns = size(grid%wet_layers)
    column_concentration(1:model%classes, 1:layers, 1:columns) &
      => concentration(:, :, :, grid%first:grid%last)
    column_bed(1:model%classes, 1:columns) => bed
    allocate (forcing(columns), column_status(columns))
    do column = 1, columns
      forcing(column) = weather(point(column))
    end do
    thickness = spread(layer_thickness, 2, columns)
    buoyancy = spread([(-1.0e-4_wp*max(sum(layer_thickness(:k)) - 15.0_wp, 0.0_wp), k=1, layers)], &
                      2, columns)
    allocate (still(layers, columns), source=0.0_wp)

    call oilmix_step(model, time_step, forcing, thickness, column_concentration, status, message, &
                     buoyancy=buoyancy, u=still, v=still, bed=column_bed, &
                     wet_layers=reshape(grid%wet_layers, [columns]), column_status=column_status)
    if (status == oilmix_ok) return
    if (status /= oilmix_bad_value) call fail(message)

    ! The good columns have run and the bad ones are as they were. This host carries on.
    print "(2(a, i0), 2a)", "step ", step, ", rank ", rank, ": ", trim(message)
    do column = 1, columns
      if (column_status(column) == oilmix_ok) cycle
      print "(2(a, i0), ', ', i0)", "step ", step, ": skipped i, j = ", point(column)
    end do
  end subroutine step_columns

  !> Global i and j of a column of this tile.
  pure function point(column) result(indices)
    integer, intent(in) :: column
    integer :: indices(2)

    indices = [modulo(column - 1, nx) + 1, grid%first + (column - 1)/nx]
  end function point

  !> A wind that freshens with time and to the north, and stirs the bed in the shallows.
  function weather(indices) result(forcing)
    integer, intent(in) :: indices(2)
    type(oilmix_forcing) :: forcing

    forcing%wind_speed = 10.0_wp + (4.0_wp*indices(2))/ny + min(0.1_wp*step, 4.0_wp)
    forcing%u_star = oilmix_friction_velocity(forcing%wind_speed, model%settings%water%density, &
                                              height=10.0_wp)
    call oilmix_stokes_from_wind(forcing%wind_speed, forcing%stokes_surface, &
                                 forcing%stokes_decay_depth)
    forcing%buoyancy_flux = -5.0e-8_wp
    if (grid%wet_layers(indices(1), indices(2)) <= 5) forcing%bottom_stress = 0.2_wp
    if (step == bad_step .and. all(indices == bad_point)) then
      forcing%u_star = ieee_value(forcing%u_star, ieee_quiet_nan)
    end if
  end function weather

  !> Prints the oil budget and, given a file name, writes the restart. Rank 0 does both from the
  !> whole grid, so neither depends on the number of ranks.
  subroutine report(steps, file)
    integer, intent(in) :: steps
    character(len=*), intent(in) :: file

    real(wp), allocatable :: whole(:, :, :), whole_bed(:, :), tonnes(:)
    integer :: unit

    allocate (whole(model%classes, layers, merge(nx*ny, 0, rank == 0)))
    allocate (whole_bed(model%classes, size(whole, 3)))
    call ranks_gather(concentration(:, :, :, grid%first:grid%last), size(bed)*layers, whole)
    call ranks_gather(bed, size(bed), whole_bed)
    if (rank /= 0) return
    tonnes = merge(matmul(sum(whole, 3), layer_thickness), 0.0_wp, model%is_oil)*spacing**2/1000
    print "(a, i0, 3(a, es20.13))", "step ", steps, ": tonnes of oil in droplets", &
      sum(tonnes(:model%droplets)), ", aggregates", sum(tonnes(model%droplets + 1:)), ", bed", &
      sum(sum(whole_bed, 2), mask=model%is_oil)*spacing**2/1000
    if (file == "") return
    open (newunit=unit, file=file, action="write", access="stream", status="replace", &
          iostat=status, iomsg=message)
    if (status == 0) write (unit, iostat=status, iomsg=message) &
      model%classes, nx, ny, steps, whole, whole_bed
    if (status /= 0) call fail(message)
    close (unit)
  end subroutine report

  !> Each rank reads its own rows.
  subroutine read_restart()
    integer(int64) :: start, row_bytes
    integer :: unit, sizes(3)

    open (newunit=unit, file=restart_in, action="read", access="stream", status="old", &
          iostat=status, iomsg=message)
    if (status == 0) read (unit, iostat=status, iomsg=message) sizes, steps_done
    if (status /= 0) call fail(trim(restart_in)//": "//message)
    if (any(sizes /= [model%classes, nx, ny])) then
      call fail(trim(restart_in)//" was written with other classes or another grid")
    end if
    inquire (unit=unit, pos=start)
    row_bytes = model%classes*nx*(storage_size(bed)/8)
    read (unit, pos=start + row_bytes*layers*(grid%first - 1), iostat=status, iomsg=message) &
      concentration(:, :, :, grid%first:grid%last)
    if (status == 0) read (unit, pos=start + row_bytes*(layers*ny + grid%first - 1), &
                           iostat=status, iomsg=message) bed
    if (status /= 0) call fail(trim(restart_in)//": "//message)
    close (unit)
  end subroutine read_restart
end program tiled_host
