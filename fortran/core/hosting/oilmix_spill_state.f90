!> A spill on one tile of a host's grid: the model, the plan, and the state that the host does not
!> carry, which is the slick and the bed. The host carries the oil in the water as its tracers.
module oilmix_spill_state
  use oilmix_checks, only: is_set, require, require_range, status_bad_setting, status_ok, whole
  use oilmix_configuration, only: oilmix_settings
  use oilmix_constants, only: wp
  use oilmix_map_files, only: agree
  use oilmix_model_setup, only: oilmix_model, oilmix_init
  use oilmix_namelist, only: oilmix_parse_settings, read_text
  use oilmix_releases, only: cells_of, place_site
  use oilmix_spill_plan, only: oilmix_plan, oilmix_parse_plan, site
  use oilmix_tiles, only: oilmix_tile, check_tile
  implicit none
  private

  public :: oilmix_start_spill, oilmix_filter_spill, check_level

  type, public :: cell_list
    integer, allocatable :: cells(:, :)  !< (2, cell); not allocated for "everywhere"
  end type cell_list

  type, public :: oilmix_spill
    type(oilmix_model) :: model  !< `model%classes` is 0 until the spill is started
    type(oilmix_plan) :: plan
    type(oilmix_tile) :: tile
    real(wp), allocatable :: slick(:, :, :, :)  !< (i, j, field, time level)
    real(wp), allocatable :: bed(:, :, :, :)    !< (i, j, class, time level) [kg m-2]
    type(cell_list), allocatable :: released_in(:), sprayed_in(:)
  end type oilmix_spill

contains

  !> Reads the settings and the plan from one namelist file. All processes call it together.
  subroutine oilmix_start_spill(spill, path, tile, levels, status, message)
    type(oilmix_spill), intent(out) :: spill
    character(len=*), intent(in) :: path
    type(oilmix_tile), intent(in) :: tile
    integer, intent(in) :: levels  !< 2 for a leapfrog, else 1
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oilmix_settings), allocatable :: settings
    character(len=:), allocatable :: text
    integer :: i

    allocate (settings)
    call read_text(path, text, status, message)
    if (status == status_ok) call oilmix_parse_settings(text, settings, status, message)
    if (status == status_ok) call oilmix_init(spill%model, settings, status, message)
    if (status == status_ok) call oilmix_parse_plan(text, spill%model, spill%plan, status, message)
    if (status /= status_ok) message = path//": "//message
    call require_range(message, "levels", real(levels, wp), 1.0_wp, 2.0_wp, "")
    call check_tile(tile, message)
    call agree(tile, "the spill cannot start", status, message)
    if (status == status_ok) then
      spill%tile = tile
      allocate (spill%released_in(size(spill%plan%releases)), &
                spill%sprayed_in(size(spill%plan%sprays)))
      do i = 1, size(spill%plan%releases)
        call place("release "//trim(whole(i)), spill%plan%releases(i)%at, spill%released_in(i))
      end do
      do i = 1, size(spill%plan%sprays)
        call place("spray "//trim(whole(i)), spill%plan%sprays(i)%at, spill%sprayed_in(i))
      end do
    end if
    if (message /= "") then
      status = status_bad_setting
      spill%model%classes = 0
      return
    end if
    associate (low => lbound(tile%x), high => ubound(tile%x))
      allocate (spill%slick(low(1):high(1), low(2):high(2), spill%model%layout%slick_fields, &
                            levels), source=0.0_wp)
      allocate (spill%bed(low(1):high(1), low(2):high(2), spill%model%classes, levels), &
                source=0.0_wp)
    end associate

  contains

    subroutine place(name, at, list)
      character(len=*), intent(in) :: name
      type(site), intent(inout) :: at
      type(cell_list), intent(inout) :: list

      call place_site(tile, path//": "//name, at, message)
      if (is_set(at%x)) list%cells = cells_of(tile, at)
    end subroutine place
  end subroutine oilmix_start_spill

  pure subroutine check_level(spill, level, fault)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: level
    character(len=*), intent(inout) :: fault

    call require(fault, spill%model%classes > 0, "the spill is not started")
    if (fault /= "") return
    call require_range(fault, "the time level", real(level, wp), 1.0_wp, &
                       real(size(spill%bed, 4), wp), "")
  end subroutine check_level

  !> A leapfrog's Robert-Asselin filter, which the slick and the bed need as the tracers do, or oil
  !> would be lost. Call it before `level` is stepped and again after.
  pure subroutine oilmix_filter_spill(spill, level, weight, stepped)
    type(oilmix_spill), intent(inout) :: spill
    integer, intent(in) :: level
    real(wp), intent(in) :: weight  !< Of the old and the new level together [1]
    logical, intent(in) :: stepped

    real(wp) :: kept

    if (spill%model%classes == 0) return
    if (size(spill%bed, 4) /= 2 .or. level < 1 .or. level > 2) return
    kept = merge(1.0_wp, 1.0_wp - weight, stepped)
    call blend(spill%slick(:, :, :, level), spill%slick(:, :, :, 3 - level))
    call blend(spill%bed(:, :, :, level), spill%bed(:, :, :, 3 - level))

  contains

    pure subroutine blend(outer, middle)
      real(wp), intent(in) :: outer(:, :, :)
      real(wp), intent(inout) :: middle(:, :, :)

      middle = kept*middle + 0.5_wp*weight*outer
    end subroutine blend
  end subroutine oilmix_filter_spill
end module oilmix_spill_state
