!> Reads settings from the namelist group `&oilmix`, as in `kpp%scheme = "li2017"`.
module oilmix_namelist
  use oilmix_checks, only: status_ok, status_bad_setting, message_length, require, whole
  use oilmix_configuration, only: oilmix_settings, choose_physics
  implicit none
  private

  public :: oilmix_read_settings, oilmix_parse_settings, default_settings_text
  public :: read_text, flatten, forget_end_of_file

contains

  !> Settings that the file leaves out keep their values; after an error all of them do.
  subroutine oilmix_read_settings(path, settings, status, message)
    character(len=*), intent(in) :: path
    type(oilmix_settings), intent(inout) :: settings
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: cause
    character(len=:), allocatable :: text

    call read_text(path, text, status, cause)
    if (status == 0) call oilmix_parse_settings(text, settings, status, cause)
    message = ""
    if (status == 0) return
    status = status_bad_setting
    message = path//": "//cause
  end subroutine oilmix_read_settings

  subroutine read_text(path, text, status, cause)
    character(len=*), intent(in) :: path
    character(len=:), allocatable, intent(out) :: text
    integer, intent(out) :: status
    character(len=*), intent(out) :: cause

    integer :: unit, length

    cause = ""
    open (newunit=unit, file=path, action="read", status="old", access="stream", &
          iostat=status, iomsg=cause)
    if (status /= 0) return
    inquire (unit=unit, size=length)
    allocate (character(len=min(max(length, 0), 2**20)) :: text)
    read (unit, iostat=status, iomsg=cause) text
    close (unit)
    if (status /= 0) text = ""
  end subroutine read_text

  !> The same from text, for a host that reads on one rank and broadcasts.
  subroutine oilmix_parse_settings(text, settings, status, message)
    character(len=*), intent(in) :: text
    type(oilmix_settings), intent(inout) :: settings
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oilmix_settings), allocatable :: changed
    character(len=message_length) :: cause
    character(len=:), allocatable :: group, place
    character(len=32) :: physics
    integer :: first

    changed = settings
    group = text//" "
    call flatten(group)
    first = index(group, "&oilmix ")
    status = status_bad_setting
    message = "there is no namelist group &oilmix"
    if (index(text, "&"//achar(0)) > 0) message = "is UTF-16 text; save it as UTF-8 or ASCII"
    if (first == 0) return
    call read_group(group(first:), changed, physics, status, cause)
    if (status == 0 .and. physics /= "") then  ! Its defaults, then the entries again, in any order
      call choose_physics(physics, changed, status, message)
      if (status /= status_ok) return
      call read_group(group(first:), changed, physics, status, cause)
    end if
    if (status /= 0) then
      if (status < 0) cause = "a value has the wrong type, or the closing / is missing"
      status = status_bad_setting
      call find_faulty_line(place)
      message = "namelist &oilmix: "//place//trim(cause) &
                //'; an entry is like oil%density = 880.0 or kpp%scheme = "li2017"'
      return
    end if
    cause = oversight(group(first:), changed)
    if (cause /= "") then
      status = status_bad_setting
      message = "namelist &oilmix: "//cause
      return
    end if
    settings = changed
    status = status_ok
    message = ""

  contains

    !> Bisects for the first line with which the group cannot be read; blank if there is none.
    subroutine find_faulty_line(place)
      character(len=:), allocatable, intent(out) :: place

      character(len=message_length) :: own_cause
      integer, allocatable :: ends(:)
      integer :: good, bad, last, line, failure, i

      allocate (ends(len(text) + 2), source=0)  ! Line i runs from ends(i) + 1 to ends(i + 1)
      last = 1
      do i = 1, len(text)
        if (text(i:i) /= achar(10) .and. i < len(text)) cycle
        last = last + 1
        ends(last) = i
      end do
      good = count(ends(:last) < first)
      bad = last + 1
      do while (bad - good > 1)
        line = (good + bad)/2
        call read_group(group(first:ends(line))//" /", changed, physics, failure, own_cause)
        if (failure == 0) good = line
        if (failure /= 0) bad = line
      end do
      place = ""
      if (bad > last) return
      place = adjustl(group(ends(good) + 1:ends(bad)))
      if (scan(place, "abcdefghijklmnopqrstuvwxyz") == 1 .and. index(place, "=") > 0) then
        ! Read with the lines above it, a wrong name is blamed on a list that comes before.
        call read_group("&oilmix "//place//" /", changed, physics, failure, own_cause)
        if (failure > 0) cause = own_cause
      end if
      place = "line "//trim(whole(good))//", '"//trim(place(:min(len(place), 60)))//"': "
    end subroutine find_faulty_line
  end subroutine oilmix_parse_settings

  !> Every entry is read as a component of one object, so that no list of the groups stands here.
  subroutine read_group(group, all, physics, status, cause)
    character(len=*), intent(in) :: group  !< Flattened, from `&oilmix` on
    type(oilmix_settings), intent(inout) :: all
    character(len=32), intent(out) :: physics
    integer, intent(out) :: status
    character(len=*), intent(out) :: cause

    character(len=:), allocatable :: text
    integer :: place
    namelist /oilmix/ all, physics

    physics = ""
    text = qualified(group)
    cause = ""
    call forget_end_of_file()
    read (text, nml=oilmix, iostat=status, iomsg=cause)
    call forget_end_of_file()
    if (status == 0) return
    place = index(cause, "all%")
    if (place > 0) cause = cause(:place - 1)//cause(place + 4:)
  end subroutine read_group

  !> The group with `all%` before the name of each entry.
  pure function qualified(group) result(text)
    character(len=*), intent(in) :: group
    character(len=:), allocatable :: text

    character(len=*), parameter :: letters = "abcdefghijklmnopqrstuvwxyz"
    character(len=1) :: quote
    integer :: i, length, next

    allocate (character(len=3*len(group)) :: text)
    text(1:1) = group(1:1)
    length = 1
    quote = " "
    do i = 2, len(group)
      if (quote /= " ") then
        if (group(i:i) == quote) quote = " "
      else if (scan(group(i:i), "'""") > 0) then
        quote = group(i:i)
      else if (scan(group(i:i), letters) > 0 .and. scan(group(i - 1:i - 1), " ,;") > 0) then
        next = i - 1 + max(verify(group(i:), letters//"_0123456789"), 1)
        next = next - 1 + max(verify(group(next:), " "), 1)
        if (scan(group(next:next), "%=") > 0 .and. group(i:next - 1) /= "physics") then
          text(length + 1:length + 4) = "all%"
          length = length + 4
        end if
      end if
      length = length + 1
      text(length:length) = group(i:i)
    end do
    text = text(:length)
  end function qualified

  !> A set of physics' defaults as the compiler writes a namelist. Python takes its own from it.
  subroutine default_settings_text(physics, lines)
    character(len=*), intent(in) :: physics
    character(len=*), intent(out) :: lines(:)

    type(oilmix_settings) :: all
    integer :: status
    namelist /oilmix/ all

    call choose_physics(physics, all, status, lines(1))
    lines = ""
    write (lines, nml=oilmix, delim="quote")
  end subroutine default_settings_text

  !> What a group that reads without error would silently lose; blank if nothing.
  pure function oversight(group, settings) result(cause)
    character(len=*), intent(in) :: group  !< Flattened, with whatever follows it
    type(oilmix_settings), intent(in) :: settings
    character(len=message_length) :: cause

    character(len=1) :: quote
    integer :: last

    quote = " "
    do last = 1, len(group) - 1
      if (quote /= " ") then
        if (group(last:last) == quote) quote = " "
      else if (group(last:last) == "'" .or. group(last:last) == '"') then
        quote = group(last:last)
      else if (group(last:last) == "/") then
        exit
      end if
    end do
    cause = ""
    if (scan(group(last + 1:min(last + 1, len(group))), "0123456789") > 0) then
      cause = "a / ends the group, so write a fraction as a decimal number"
    end if
    call require_switch(cause, "aggregates", settings%aggregates%enabled)
    call require_switch(cause, "slick", settings%slick%enabled)
    call require_switch(cause, "weathering", settings%weathering%enabled)

  contains

    pure subroutine require_switch(fault, name, enabled)
      character(len=*), intent(inout) :: fault
      character(len=*), intent(in) :: name
      logical, intent(in) :: enabled

      call require(fault, enabled .or. index(group(:last), name//"%") == 0 .or. &
                   index(group(:last), name//"%enabled") > 0, name//"% entries have no effect "// &
                   "without "//name//"%enabled; set it to .true. or .false.")
    end subroutine require_switch
  end function oversight

  !> After a namelist read runs off the end of its text, gfortran 12 skips the next one, ours or
  !> the host's, and reports success. Any list-directed read in between clears that.
  subroutine forget_end_of_file()
    character(len=2) :: text
    integer :: number

    text = "0 "
    read (text, *) number
  end subroutine forget_end_of_file

  !> Makes one record: comments and line ends become blanks, and unquoted letters lower case.
  pure subroutine flatten(text)
    character(len=*), intent(inout) :: text

    character(len=1) :: quote
    logical :: comment
    integer :: i, code

    quote = " "
    comment = .false.
    do i = 1, len(text)
      code = iachar(text(i:i))
      if (code == 10 .or. code == 13) then
        comment = .false.
        quote = " "
      else if (comment) then
        continue
      else if (quote /= " ") then
        if (text(i:i) == quote) quote = " "
      else if (text(i:i) == "!") then
        comment = .true.
      else if (text(i:i) == "'" .or. text(i:i) == '"') then
        quote = text(i:i)
      else if (code >= iachar("A") .and. code <= iachar("Z")) then
        text(i:i) = achar(code + 32)
      end if
      if (comment .or. code < 32) text(i:i) = " "
    end do
  end subroutine flatten
end module oilmix_namelist
