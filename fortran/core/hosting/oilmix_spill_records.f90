!> What a spill leaves on disk: its budget and maps, and the checkpoints of the slick and the bed.
!> All processes make each call together. Files are named by the day on the host's clock.
module oilmix_spill_records
  use oilmix_checks, only: require, require_size, status_bad_argument, status_bad_setting, &
                           status_ok, whole
  use oilmix_constants, only: wp
  use oilmix_map_files, only: map_label, read_maps, write_maps
  use oilmix_releases, only: oilmix_released
  use oilmix_spill_plan, only: seconds_a_day
  use oilmix_spill_state, only: oilmix_spill, check_level
  use oilmix_state_layout, only: slick_cover, slick_oil, slick_treated
  implicit none
  private

  public :: oilmix_report_is_due, oilmix_report_spill, oilmix_save_spill, oilmix_resume_spill

  integer, parameter :: fates = 6
  character(len=*), parameter :: fate_names(fates) = [character(len=13) :: "in_slick", &
    "in_droplets", "in_aggregates", "on_bed", "evaporated", "degraded"]

contains

  !> Whether the step that has just ended at `time` is the nearest to a multiple of the interval.
  pure logical function oilmix_report_is_due(spill, time, time_step) result(due)
    type(oilmix_spill), intent(in) :: spill
    real(wp), intent(in) :: time, time_step  !< [s]

    due = spill%model%classes > 0 .and. spill%plan%interval > 0.0_wp
    if (due) due = modulo(time + 0.499_wp*time_step, spill%plan%interval) < time_step
  end function oilmix_report_is_due

  !> Writes the maps, and gives the budget as a line for the host's log.
  subroutine oilmix_report_spill(spill, level, time, in_water, status, message)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: level
    real(wp), intent(in) :: time               !< On the host's clock [s]
    real(wp), intent(in) :: in_water(:, :, :)  !< (own i, own j, class) summed down [kg m-2]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message   !< The budget [kg], or else the fault

    type(map_label) :: labels(fates + 4)
    real(wp), allocatable :: maps(:, :, :)
    real(wp) :: totals(fates), released
    integer :: fate

    message = ""
    status = status_bad_argument
    call check_level(spill, level, message)
    call require_size(message, "in_water", shape(in_water), &
                      [spill%tile%last - spill%tile%first + 1, spill%model%classes])
    if (message /= "") return
    call draw_maps(spill, level, in_water, maps)
    do fate = 1, fates
      labels(fate) = map_label("oil_"//fate_names(fate), "kg m-2")
      totals(fate) = sum(maps(:, :, fate)*maps(:, :, fates + 2))
    end do
    if (associated(spill%tile%total)) call spill%tile%total(totals)
    labels(fates + 1:) = [map_label("slick_cover", "1"), map_label("sea_area", "m2"), &
                          map_label("x", "m"), map_label("y", "m")]
    if (spill%tile%spherical) labels(fates + 3:) = [map_label("longitude", "degrees_east"), &
                                                    map_label("latitude", "degrees_north")]
    call write_maps(spill%tile, path_of(spill, "maps", time), "A spill by oilmix", time, labels, &
                    maps, status, message)
    if (status /= status_ok) return
    released = oilmix_released(spill%plan, time)
    write (message, "(a, a, a, es13.6, 6(', ', a, es10.3), a, es10.2)") "oilmix day ", &
      day_of(time), ", kg: released", released, (trim(fate_names(fate)), totals(fate), &
      fate=1, fates), ", surplus", sum(totals) - released
  end subroutine oilmix_report_spill

  !> The fates, the cover, the area and the place of the tile's own cells.
  pure subroutine draw_maps(spill, level, in_water, maps)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: level
    real(wp), intent(in) :: in_water(:, :, :)
    real(wp), allocatable, intent(out) :: maps(:, :, :)

    integer :: class, fate

    allocate (maps(size(in_water, 1), size(in_water, 2), fates + 4), source=0.0_wp)
    associate (i => spill%tile%first(1), m => spill%tile%last(1), j => spill%tile%first(2), &
               n => spill%tile%last(2), layout => spill%model%layout, tile => spill%tile)
      do class = 1, spill%model%classes
        if (.not. spill%model%is_oil(class)) cycle
        fate = merge(2, 3, class <= spill%model%droplets)
        where (tile%sea(i:m, j:n)) maps(:, :, fate) = maps(:, :, fate) + in_water(:, :, class)
        maps(:, :, 4) = maps(:, :, 4) + spill%bed(i:m, j:n, class, level)
      end do
      if (layout%slick_fields > 0) then
        maps(:, :, 1) = spill%slick(i:m, j:n, slick_oil, level) &
                        + spill%slick(i:m, j:n, slick_treated, level)
        maps(:, :, fates + 1) = spill%slick(i:m, j:n, slick_cover, level)
      end if
      if (layout%evaporated > 0) then
        maps(:, :, 5) = spill%slick(i:m, j:n, layout%evaporated, level)
        maps(:, :, 6) = spill%slick(i:m, j:n, layout%degraded, level)
      end if
      where (tile%sea(i:m, j:n)) maps(:, :, fates + 2) = tile%dx(i:m, j:n)*tile%dy(i:m, j:n)
      maps(:, :, fates + 3) = tile%x(i:m, j:n)
      maps(:, :, fates + 4) = tile%y(i:m, j:n)
    end associate
  end subroutine draw_maps

  !> Call it whenever the host writes a restart file. Every bit is kept.
  subroutine oilmix_save_spill(spill, time, status, message)
    type(oilmix_spill), intent(in) :: spill
    real(wp), intent(in) :: time  !< On the host's clock [s]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    real(wp), allocatable :: fields(:, :, :, :)

    message = ""
    status = status_bad_argument
    call check_level(spill, 1, message)
    if (message /= "") return
    call allocate_fields(spill, fields)
    associate (i => spill%tile%first(1), m => spill%tile%last(1), j => spill%tile%first(2), &
               n => spill%tile%last(2), afloat => size(spill%slick, 3))
      fields(:, :, :afloat, :) = spill%slick(i:m, j:n, :, :)
      fields(:, :, afloat + 1:, :) = spill%bed(i:m, j:n, :, :)
    end associate
    call write_maps(spill%tile, path_of(spill, "state", time), note_of(spill), time, &
                    state_labels(spill), fields, status, message)
  end subroutine oilmix_save_spill

  !> Call it as any run starts. With no checkpoint of that time the sea is clean, which is an error
  !> if the plan has released oil by then. After an error the state is as it was.
  subroutine oilmix_resume_spill(spill, time, resumed, status, message)
    type(oilmix_spill), intent(inout) :: spill
    real(wp), intent(in) :: time  !< On the host's clock [s]
    logical, intent(out) :: resumed
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=:), allocatable :: path
    real(wp), allocatable :: fields(:, :, :, :)
    real(wp) :: missing(1)

    message = ""
    resumed = .false.
    status = status_bad_argument
    call check_level(spill, 1, message)
    if (message /= "") return
    path = path_of(spill, "state", time)
    inquire (file=path, exist=resumed)
    missing = merge(0.0_wp, 1.0_wp, resumed)
    if (associated(spill%tile%least)) call spill%tile%least(missing)
    resumed = missing(1) < 0.5_wp
    if (.not. resumed) then
      call require(message, oilmix_released(spill%plan, time - 1.0e-3_wp) <= 0.0_wp, &
                   "a release begins before the run does, on day "//day_of(time)//", but there "// &
                   "is no "//path//"; put that file here, or correct the release's day")
      status = merge(status_ok, status_bad_setting, message == "")
      return
    end if
    call allocate_fields(spill, fields)
    call read_maps(spill%tile, path, note_of(spill), state_labels(spill), fields, status, message)
    if (status /= status_ok) return
    associate (i => spill%tile%first(1), m => spill%tile%last(1), j => spill%tile%first(2), &
               n => spill%tile%last(2), afloat => size(spill%slick, 3))
      spill%slick(i:m, j:n, :, :) = fields(:, :, :afloat, :)
      spill%bed(i:m, j:n, :, :) = fields(:, :, afloat + 1:, :)
    end associate
  end subroutine oilmix_resume_spill

  !> Room for the slick's fields and then the bed's, at each time level.
  pure subroutine allocate_fields(spill, fields)
    type(oilmix_spill), intent(in) :: spill
    real(wp), allocatable, intent(out) :: fields(:, :, :, :)

    associate (cells => spill%tile%last - spill%tile%first + 1)
      allocate (fields(cells(1), cells(2), size(spill%slick, 3) + size(spill%bed, 3), &
                       size(spill%bed, 4)))
    end associate
  end subroutine allocate_fields

  pure function state_labels(spill) result(labels)
    type(oilmix_spill), intent(in) :: spill
    type(map_label), allocatable :: labels(:)

    integer :: level, field, place

    allocate (labels((size(spill%slick, 3) + size(spill%bed, 3))*size(spill%bed, 4)))
    place = 0
    do level = 1, size(spill%bed, 4)
      do field = 1 - size(spill%slick, 3), size(spill%bed, 3)
        place = place + 1
        labels(place) = map_label("bed_"//whole(field), "kg m-2")
        if (field < 1) labels(place)%name = "slick_"//whole(field + size(spill%slick, 3))
        if (field < 1 .and. field + size(spill%slick, 3) == slick_cover) labels(place)%units = "1"
        labels(place)%name = trim(labels(place)%name)//"_level_"//trim(whole(level))
      end do
    end do
  end function state_labels

  !> What gives the host's tracers their meaning.
  pure function note_of(spill) result(note)
    type(oilmix_spill), intent(in) :: spill
    character(len=:), allocatable :: note

    character(len=24) :: ends

    write (ends, "(es9.3, ' to ', es9.3)") spill%model%diameters([1, spill%model%droplets])
    note = trim(whole(spill%model%classes))//" classes, with "// &
           trim(whole(spill%model%droplets))//" bins from "//trim(ends)//" m"
  end function note_of

  pure function path_of(spill, kind, time) result(path)
    type(oilmix_spill), intent(in) :: spill
    character(len=*), intent(in) :: kind
    real(wp), intent(in) :: time
    character(len=:), allocatable :: path

    path = trim(spill%plan%prefix)//"_"//kind//"_"//day_of(time)//".nc"
  end function path_of

  !> To a second. The nudge keeps a whole second off a rounding tie, which clocks could break
  !> differently at a restart.
  pure function day_of(time) result(text)
    real(wp), intent(in) :: time
    character(len=:), allocatable :: text

    character(len=24) :: digits

    write (digits, "(f24.5)") (time + 1.0e-3_wp)/seconds_a_day
    text = trim(adjustl(digits))
  end function day_of
end module oilmix_spill_records
