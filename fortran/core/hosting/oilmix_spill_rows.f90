!> Steps the columns of a spill that hold oil, a row at a time. Threads may take different rows.
module oilmix_spill_rows
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_advection, only: negligible
  use oilmix_checks, only: message_length, require, require_range, require_size, &
                           status_bad_argument, status_bad_value, status_ok, whole, within
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp
  use oilmix_host_arrays, only: oilmix_gather, oilmix_scatter, oilmix_seawater_density
  use oilmix_ranges, only: allows, temperatures
  use oilmix_releases, only: oilmix_add_release, release_is_due, spray_column
  use oilmix_rise, only: seawater_viscosity
  use oilmix_spill_state, only: oilmix_spill, cell_list, check_level
  use oilmix_state_layout, only: slick_treated
  use oilmix_step_calls, only: oilmix_step
  implicit none
  private

  public :: oilmix_oily_columns, oilmix_step_row, name_column

  integer, parameter :: block = 32  !< Columns stepped at a time, so that they stay in cache

  !> The water of some columns of a row, top first.
  type, public :: oilmix_row_water
    integer, allocatable :: columns(:)     !< Their places in the row's `tracers`, from 1
    integer, allocatable :: wet_layers(:)
    type(oilmix_forcing), allocatable :: forcing(:)  !< With the boundary layer's depth, if known
    real(wp), allocatable :: thickness(:, :)    !< (layer, column) [m]
    real(wp), allocatable :: diffusivity(:, :)  !< (interface, column) of the oil [m2 s-1]
    real(wp), allocatable :: temperature(:, :), salinity(:, :)  !< (layer, column) [deg C], [1]
  end type oilmix_row_water

contains

  !> The places, from 1, of a row's sea cells that hold anything or get oil in this step. A row is
  !> any run of the tile's own cells along i.
  pure function oilmix_oily_columns(spill, west, j, level, time, time_step, tracers) result(columns)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: west, j, level    !< The indices of the row's first cell
    real(wp), intent(in) :: time, time_step  !< Of the step's start on the host's clock, [s]
    real(wp), intent(in) :: tracers(:, :, :) !< (cell, layer, class) [kg m-3]
    integer, allocatable :: columns(:)

    integer(int64) :: most(size(tracers, 1))  ! As bits, so that a NaN counts and is reported
    integer :: i, k, class, number

    allocate (columns(0))
    if (spill%model%classes == 0 .or. size(tracers, 3) /= spill%model%classes) return
    if (any([west, j] < spill%tile%first) .or. level < 1 .or. level > size(spill%bed, 4) .or. &
        any([west + size(most) - 1, j] > spill%tile%last)) return  ! The step names the fault
    most = 0
    do class = 1, spill%model%layout%particles
      do k = 1, size(tracers, 2)
        do i = 1, size(most)
          most(i) = max(most(i), magnitude(tracers(i, k, class)))
        end do
      end do
    end do
    associate (last => west + size(most) - 1)
      do class = 1, spill%model%layout%particles
        most = max(most, magnitude(spill%bed(west:last, j, class, level)))
      end do
      do class = 1, min(slick_treated, size(spill%slick, 3))
        most = max(most, magnitude(spill%slick(west:last, j, class, level)))
      end do
      do number = 1, size(spill%released_in)
        if (.not. release_is_due(spill%plan%releases(number), time, time_step)) cycle
        associate (cells => spill%released_in(number)%cells)
          do i = 1, size(cells, 2)
            if (cells(2, i) /= j .or. cells(1, i) < west .or. cells(1, i) > last) cycle
            most(cells(1, i) - west + 1) = huge(most)
          end do
        end associate
      end do
      columns = pack([(i, i=1, size(most))], &
                     most > magnitude(negligible) .and. spill%tile%sea(west:last, j))
    end associate
  end function oilmix_oily_columns

  elemental integer(int64) function magnitude(value)
    real(wp), intent(in) :: value

    magnitude = iand(transfer(value, magnitude), huge(magnitude))
  end function magnitude

  !> Releases, sprays and steps the columns that `water` names. One with a bad value still gets its
  !> release, but is not stepped; the message names the first by its indices in the whole grid.
  subroutine oilmix_step_row(spill, west, j, level, time, time_step, water, from_bottom, tracers, &
                             status, message, column_status)
    type(oilmix_spill), intent(inout) :: spill
    integer, intent(in) :: west, j, level    !< The indices of the row's first cell
    real(wp), intent(in) :: time, time_step  !< Of the step's start on the host's clock, [s]
    type(oilmix_row_water), intent(in) :: water
    logical, intent(in) :: from_bottom           !< The order of the layers in `tracers`
    real(wp), intent(inout) :: tracers(:, :, :)  !< (cell, layer, class) [kg m-3]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    integer, intent(inout), optional :: column_status(:)  !< As `water%columns`

    character(len=message_length) :: fault
    real(wp), allocatable :: amounts(:, :, :), slick(:, :), bed(:, :), density(:, :), &
                             viscosity(:, :)
    type(oilmix_forcing) :: forcing(block)
    integer :: flags(block), from, to, width, place, verdict

    message = ""
    status = status_bad_argument
    call check_row(spill, west, j, level, water, tracers, message)
    call require_range(message, "time", time, -1.0e13_wp, 1.0e13_wp, "s")
    call require_range(message, "time_step", time_step, 1.0e-9_wp, 1.0e12_wp, "s")
    if (message /= "") return
    status = status_ok
    allocate (amounts(spill%model%classes, size(tracers, 2), block), &
              slick(size(spill%slick, 3), block), bed(spill%model%classes, block), &
              density(size(tracers, 2), block), viscosity(size(tracers, 2), block))
    do from = 1, size(water%columns), block
      to = min(from + block - 1, size(water%columns))
      width = to - from + 1
      do place = 1, width
        call load(place, from + place - 1)
      end do
      call oilmix_step(spill%model, time_step, forcing(:width), water%thickness(:, from:to), &
                       amounts(:, :, :width), verdict, fault, &
                       diffusivity=water%diffusivity(:, from:to), bed=bed(:, :width), &
                       wet_layers=water%wet_layers(from:to), column_status=flags(:width), &
                       slick=slick(:, :width), water_density=density(:, :width), &
                       water_viscosity=viscosity(:, :width), &
                       temperature=water%temperature(:, from:to))
      if (verdict /= status_ok .and. verdict /= status_bad_value) then
        status = verdict
        message = fault
        return
      end if
      if (verdict == status_bad_value .and. status == status_ok) then
        place = from - 1 + findloc(flags(:width), status_bad_value, dim=1)
        status = verdict
        message = name_column([west + water%columns(place) - 1, j] + spill%tile%offset, fault)
      end if
      if (present(column_status)) column_status(from:to) = flags(:width)
      do place = 1, width
        call store(place, from + place - 1)
      end do
    end do

  contains

    subroutine load(slot, column)
      integer, intent(in) :: slot, column

      integer :: i, k, number

      i = west + water%columns(column) - 1
      forcing(slot) = water%forcing(column)
      forcing(slot)%cell_area = spill%tile%dx(i, j)*spill%tile%dy(i, j)
      slick(:, slot) = spill%slick(i, j, :, level)
      bed(:, slot) = spill%bed(i, j, :, level)
      associate (thickness => water%thickness(:water%wet_layers(column), column), &
                 t => water%temperature(:, column), s => water%salinity(:, column))
        do k = 1, size(thickness)
          density(k, slot) = merge(spill%model%settings%water%density, s(k), &
                                   within(s(k), -1.0e3_wp, 1.0e3_wp))  ! So the core names a NaN
          viscosity(k, slot) = spill%model%settings%water%viscosity
          if (.not. (allows(temperatures, t(k)) .and. within(s(k), -1.0e3_wp, 1.0e3_wp))) cycle
          density(k, slot) = oilmix_seawater_density(t(k), s(k))
          viscosity(k, slot) = seawater_viscosity(t(k), s(k))
        end do
        call oilmix_gather(thickness, tracers(water%columns(column), :, :), from_bottom, &
                           amounts(:, :, slot))
        if (.not. all(within(thickness, 0.0_wp, 1.0e5_wp))) return
        do number = 1, size(spill%released_in)
          if (.not. covers(spill%released_in(number), i, j)) cycle
          call oilmix_add_release(spill%model, spill%plan%releases(number), time, time_step, &
                                  forcing(slot)%cell_area, thickness, amounts(:, :, slot), &
                                  slick(:, slot))
        end do
      end associate
      do number = 1, size(spill%sprayed_in)
        associate (spray => spill%plan%sprays(number))
          if (abs(spray%at%start - time) > 2.0_wp*time_step) cycle  ! Saves the search
          if (.not. covers(spill%sprayed_in(number), i, j)) cycle
          call spray_column(spray%at, spray%share, time, time_step, slick(:, slot))
        end associate
      end do
    end subroutine load

    subroutine store(slot, column)
      integer, intent(in) :: slot, column

      associate (i => west + water%columns(column) - 1)
        spill%slick(i, j, :, level) = slick(:, slot)
        spill%bed(i, j, :, level) = bed(:, slot)
      end associate
      call oilmix_scatter(water%thickness(:water%wet_layers(column), column), &
                          amounts(:, :, slot), from_bottom, tracers(water%columns(column), :, :))
    end subroutine store
  end subroutine oilmix_step_row

  pure logical function covers(list, i, j)
    type(cell_list), intent(in) :: list
    integer, intent(in) :: i, j

    covers = .true.
    if (allocated(list%cells)) covers = any(list%cells(1, :) == i .and. list%cells(2, :) == j)
  end function covers

  !> The core's sentence about a column of a batch, with the host's indices in place of its number.
  pure function name_column(cell, fault) result(message)
    integer, intent(in) :: cell(2)
    character(len=*), intent(in) :: fault
    character(len=message_length) :: message

    message = "i = "//trim(whole(cell(1)))//", j = "//trim(whole(cell(2)))// &
              fault(index(fault, ":"):)
  end function name_column

  pure subroutine check_row(spill, west, j, level, water, tracers, fault)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: west, j, level
    type(oilmix_row_water), intent(in) :: water
    real(wp), intent(in) :: tracers(:, :, :)
    character(len=*), intent(inout) :: fault

    call check_level(spill, level, fault)
    call require(fault, allocated(water%columns) .and. allocated(water%wet_layers) .and. &
                 allocated(water%forcing) .and. allocated(water%thickness) .and. &
                 allocated(water%diffusivity) .and. allocated(water%temperature) .and. &
                 allocated(water%salinity), "every array of the row's water must be allocated")
    if (fault /= "") return
    associate (tile => spill%tile, layers => size(tracers, 2), count => size(water%columns))
      call require(fault, all([west, j] >= tile%first) .and. &
                   all([west + size(tracers, 1) - 1, j] <= tile%last), &
                   "the row must lie in the tile's own cells")
      call require_size(fault, "tracers", shape(tracers), &
                        [size(tracers, 1), layers, spill%model%classes])
      call require_size(fault, "wet_layers", shape(water%wet_layers), [count])
      call require_size(fault, "forcing", shape(water%forcing), [count])
      call require_size(fault, "thickness", shape(water%thickness), [layers, count])
      call require_size(fault, "diffusivity", shape(water%diffusivity), [layers + 1, count])
      call require_size(fault, "temperature", shape(water%temperature), [layers, count])
      call require_size(fault, "salinity", shape(water%salinity), [layers, count])
      call require(fault, all(water%columns >= 1 .and. water%columns <= size(tracers, 1)), &
                   "columns must count the cells of the row, from 1")
      call require(fault, all(water%wet_layers >= 0 .and. water%wet_layers <= layers), &
                   "wet_layers must lie in 0 to the number of layers")
    end associate
  end subroutine check_row
end module oilmix_spill_rows
