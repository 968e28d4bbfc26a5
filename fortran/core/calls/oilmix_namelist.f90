!> Reads settings from the namelist group `&oilmix`, as in `kpp%scheme = "li2017"`.
module oilmix_namelist
  use oilmix_checks, only: status_ok, status_bad_setting, message_length, whole
  use oilmix_configuration, only: aggregate_settings, breakup_settings, droplet_settings, &
                                  kpp_settings, oil_properties, oilmix_settings, &
                                  stepping_settings, water_properties
  implicit none
  private

  public :: oilmix_read_settings, oilmix_parse_settings

contains

  !> Settings that the file leaves out keep their values; after an error all of them do.
  subroutine oilmix_read_settings(path, settings, status, message)
    character(len=*), intent(in) :: path
    type(oilmix_settings), intent(inout) :: settings
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: cause
    character(len=:), allocatable :: text
    integer :: unit, length

    open (newunit=unit, file=path, action="read", status="old", access="stream", &
          iostat=status, iomsg=cause)
    if (status == 0) then
      inquire (unit=unit, size=length)
      allocate (character(len=min(max(length, 0), 2**20)) :: text)
      read (unit, iostat=status, iomsg=cause) text
      close (unit)
    end if
    if (status == 0) call oilmix_parse_settings(text, settings, status, cause)
    message = ""
    if (status == 0) return
    status = status_bad_setting
    message = path//": "//cause
  end subroutine oilmix_read_settings

  !> The same from text, for a host that reads on one rank and broadcasts.
  subroutine oilmix_parse_settings(text, settings, status, message)
    character(len=*), intent(in) :: text
    type(oilmix_settings), intent(inout) :: settings
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oil_properties) :: oil
    type(water_properties) :: water
    type(kpp_settings) :: kpp
    type(droplet_settings) :: droplets
    type(breakup_settings) :: breakup
    type(aggregate_settings) :: aggregates
    type(stepping_settings) :: stepping
    character(len=message_length) :: cause
    character(len=:), allocatable :: group, place
    integer :: first
    namelist /oilmix/ oil, water, kpp, droplets, breakup, aggregates, stepping

    oil = settings%oil
    water = settings%water
    kpp = settings%kpp
    droplets = settings%droplets
    breakup = settings%breakup
    aggregates = settings%aggregates
    stepping = settings%stepping

    group = text//" "
    call flatten(group)
    first = index(group, "&oilmix ")
    status = status_bad_setting
    message = "there is no namelist group &oilmix"
    if (first == 0) return
    call forget_end_of_file()
    read (group(first:), nml=oilmix, iostat=status, iomsg=cause)
    call forget_end_of_file()
    if (status /= 0) then
      if (status < 0) cause = "a value has the wrong type, or the closing / is missing"
      status = status_bad_setting
      call find_faulty_line(place)
      message = "namelist &oilmix: "//place//trim(cause) &
                //'; an entry is like oil%density = 880.0 or kpp%scheme = "li2017"'
      return
    end if
    cause = oversight(group(first:), aggregates%enabled)
    if (cause /= "") then
      status = status_bad_setting
      message = "namelist &oilmix: "//cause
      return
    end if
    settings = oilmix_settings(oil, water, kpp, droplets, breakup, aggregates, stepping)
    status = status_ok
    message = ""

  contains

    !> Bisects for the first line with which the group cannot be read; blank if there is none.
    subroutine find_faulty_line(place)
      character(len=:), allocatable, intent(out) :: place

      character(len=:), allocatable :: alone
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
        place = group(first:ends(line))//" /"
        read (place, nml=oilmix, iostat=failure)
        call forget_end_of_file()
        if (failure == 0) good = line
        if (failure /= 0) bad = line
      end do
      place = ""
      if (bad > last) return
      place = adjustl(group(ends(good) + 1:ends(bad)))
      if (scan(place, "abcdefghijklmnopqrstuvwxyz") == 1 .and. index(place, "=") > 0) then
        ! Read with the lines above it, a wrong name is blamed on a list that comes before.
        alone = "&oilmix "//place//" /"
        read (alone, nml=oilmix, iostat=failure, iomsg=own_cause)
        call forget_end_of_file()
        if (failure > 0) cause = own_cause
      end if
      place = "line "//trim(whole(good))//", '"//trim(place(:min(len(place), 60)))//"': "
    end subroutine find_faulty_line
  end subroutine oilmix_parse_settings

  !> What a group that reads without error would silently lose; blank if nothing.
  pure function oversight(group, has_aggregates) result(cause)
    character(len=*), intent(in) :: group  !< Flattened, with whatever follows it
    logical, intent(in) :: has_aggregates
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
    else if (index(group(:last), "aggregates%") > 0 .and. .not. has_aggregates) then
      if (index(group(:last), "aggregates%enabled") > 0) return
      cause = "aggregates% entries have no effect without aggregates%enabled; set it to .true. "// &
              "or .false."
    end if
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
