!> Writes named fields of a tiled grid as one NetCDF file, and reads them back into any tiling.
!>
!> The core links to no library, so the bytes are laid out here, in NetCDF's classic format with
!> 64-bit offsets: a header, the scalar `time`, and each field as big-endian doubles (y, x).
module oilmix_map_files
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_checks, only: message_length, require, status_bad_setting, status_ok
  use oilmix_constants, only: wp
  use oilmix_tiles, only: oilmix_tile
  implicit none
  private

  public :: write_maps, read_maps, agree

  integer, parameter, public :: label_length = 32

  type, public :: map_label
    character(len=label_length) :: name = "", units = ""
  end type map_label

  integer, parameter :: chunk = 2**16  !< About so many values are gathered at a time

contains

  !> All processes call it together, and get the same status. Cells of no tile are 0.
  subroutine write_maps(tile, path, note, time, labels, fields, status, message)
    type(oilmix_tile), intent(in) :: tile
    character(len=*), intent(in) :: path, note  !< The note is the global attribute `comment`
    real(wp), intent(in) :: time                !< [s]
    type(map_label), intent(in) :: labels(:)
    real(wp), intent(in) :: fields(tile%first(1):tile%last(1), tile%first(2):tile%last(2), &
                                   size(labels))
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: cause
    real(wp), allocatable :: rows(:)
    integer :: unit, field, south, north, j, west, closing
    logical :: opened

    status = 0
    cause = ""
    if (tile%leads) open (newunit=unit, file=path, access="stream", action="write", &
                          status="replace", iostat=status, iomsg=cause)
    opened = tile%leads .and. status == 0
    if (opened) then
      write (unit, iostat=status, iomsg=cause) header(tile, note, labels), big_endian(time)
    end if
    do field = 1, size(labels)
      do south = 1, tile%whole(2), chunk/tile%whole(1) + 1
        north = min(south + chunk/tile%whole(1), tile%whole(2))
        rows = spread(0.0_wp, 1, tile%whole(1)*(north - south + 1))
        do j = max(south - tile%offset(2), tile%first(2)), min(north - tile%offset(2), tile%last(2))
          west = (j + tile%offset(2) - south)*tile%whole(1) + tile%offset(1)
          rows(west + tile%first(1):west + tile%last(1)) = fields(:, j, field)
        end do
        if (associated(tile%total)) call tile%total(rows)  ! Exact, as the others add 0
        if (opened .and. status == 0) write (unit, iostat=status, iomsg=cause) big_endian(rows)
      end do
    end do
    if (opened) then
      close (unit, iostat=closing)
      if (status == 0 .and. closing /= 0) cause = "the disk may be full"
      if (status == 0) status = closing
    end if
    message = ""
    call require(message, status == 0, "cannot write "//path//": "//cause)
    call agree(tile, "cannot write "//path, status, message)
  end subroutine write_maps

  !> The file must have been written with the same note and labels, on a grid of the same size.
  subroutine read_maps(tile, path, note, labels, fields, status, message)
    type(oilmix_tile), intent(in) :: tile
    character(len=*), intent(in) :: path, note
    type(map_label), intent(in) :: labels(:)
    real(wp), intent(inout) :: fields(tile%first(1):tile%last(1), tile%first(2):tile%last(2), &
                                   size(labels))
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=:), allocatable :: expected, found
    character(len=8), allocatable :: row(:)
    character(len=message_length) :: cause
    integer(int64) :: before
    integer :: unit, field, j

    expected = header(tile, note, labels)
    found = expected
    allocate (row(size(fields, 1)))
    message = ""
    cause = ""
    open (newunit=unit, file=path, access="stream", action="read", status="old", iostat=status, &
          iomsg=cause)
    if (status == 0) then
      read (unit, iostat=status, iomsg=cause) found
      call require(message, status /= 0 .or. found == expected, path//" was written for "// &
                   "another grid or other classes; this run has "//note)
      do field = 1, size(labels)
        do j = tile%first(2), tile%last(2)
          if (status /= 0) exit
          before = (int(field - 1, int64)*tile%whole(2) + j + tile%offset(2) - 1)*tile%whole(1) &
                   + tile%first(1) + tile%offset(1)  ! Values, with `time`
          read (unit, pos=len(expected) + 8*before + 1, iostat=status, iomsg=cause) row
          if (status == 0) fields(:, j, field) = native(row)
        end do
      end do
      close (unit)
    end if
    call require(message, status == 0, "cannot read "//path//": "//cause)
    call agree(tile, "cannot read "//path, status, message)
  end subroutine read_maps

  !> Gives every process a fault if any has one, so that none is left waiting for the others.
  subroutine agree(tile, sentence, status, fault)
    type(oilmix_tile), intent(in) :: tile
    character(len=*), intent(in) :: sentence  !< For those that have none of their own
    integer, intent(out) :: status
    character(len=*), intent(inout) :: fault

    real(wp) :: faults(1)

    faults = merge(0.0_wp, 1.0_wp, fault == "")
    if (associated(tile%total)) call tile%total(faults)
    call require(fault, faults(1) < 0.5_wp, sentence//" on another process")
    status = merge(status_ok, status_bad_setting, fault == "")
  end subroutine agree

  pure function header(tile, note, labels) result(bytes)
    type(oilmix_tile), intent(in) :: tile
    character(len=*), intent(in) :: note
    type(map_label), intent(in) :: labels(:)
    character(len=:), allocatable :: bytes

    integer, parameter :: dimension_list = 10, variable_list = 11, attribute_list = 12
    integer, parameter :: characters = 2, doubles = 6
    integer(int64) :: begin, plane
    integer :: pass, field

    plane = 8*product(int(tile%whole, int64))
    begin = 0
    do pass = 1, 2  ! The first finds the header's own length
      bytes = "CDF"//achar(2)//word(0)//word(dimension_list)//word(2)//text("j")// &
              word(tile%whole(2))//text("i")//word(tile%whole(1))//attribute("comment", note)// &
              word(variable_list)//word(size(labels) + 1)//text("time")//word(0)// &
              attribute("units", "s")//word(doubles)//word(8)//digits_of(begin, 8)
      do field = 1, size(labels)
        bytes = bytes//text(trim(labels(field)%name))//word(2)//word(0)//word(1)// &
                attribute("units", trim(labels(field)%units))//word(doubles)// &
                digits_of(plane, 4)//digits_of(begin + 8 + (field - 1)*plane, 8)
      end do
      begin = len(bytes)
    end do

  contains

    pure function attribute(name, value) result(list)
      character(len=*), intent(in) :: name, value
      character(len=:), allocatable :: list

      list = word(attribute_list)//word(1)//text(name)//word(characters)//text(value)
    end function attribute
  end function header

  pure function text(value) result(bytes)
    character(len=*), intent(in) :: value
    character(len=:), allocatable :: bytes

    bytes = word(len(value))//value//repeat(achar(0), modulo(-len(value), 4))
  end function text

  pure character(len=4) function word(value)
    integer, intent(in) :: value

    word = digits_of(int(value, int64), 4)
  end function word

  !> The lowest `count` bytes, the most significant first.
  pure function digits_of(value, count) result(bytes)
    integer(int64), intent(in) :: value
    integer, intent(in) :: count
    character(len=count) :: bytes

    integer :: i

    do i = 1, count
      bytes(i:i) = char(ibits(value, 8*(count - i), 8))
    end do
  end function digits_of

  elemental character(len=8) function big_endian(value)
    real(wp), intent(in) :: value

    big_endian = digits_of(transfer(value, 0_int64), 8)
  end function big_endian

  elemental real(wp) function native(bytes)
    character(len=8), intent(in) :: bytes

    integer(int64) :: bits
    integer :: i

    bits = 0
    do i = 1, 8
      bits = ior(shiftl(bits, 8), int(ichar(bytes(i:i)), int64))
    end do
    native = transfer(bits, native)
  end function native
end module oilmix_map_files
