!> Namelist settings and `oilmix_init`.
program check_settings
  use oilmix, only: oilmix_bad_setting, oilmix_init, oilmix_message_length, oilmix_model, &
                    oilmix_parse_settings, oilmix_read_settings, oilmix_settings
  use testing, only: wp, build, expect, expect_error, expect_ok, near, not_a_number, same_bits
  implicit none

  character(len=oilmix_message_length) :: message
  integer :: status

  call read_a_file()
  call refuse_bad_text()
  call name_the_faulty_line()
  call refuse_what_would_be_lost()
  call refuse_bad_settings()
  print "(a)", "passed"

contains

  subroutine read_a_file()
    type(oilmix_settings) :: settings
    type(oilmix_model) :: model
    integer :: unit

    open (newunit=unit, file="settings.nml", action="write", status="replace")
    write (unit, "(a)") "&host steps = 3 /", "! &oilmix oil%density = 1 /", "&OILMIX", &
      "  KPP%Scheme = 'li2017'  ! the host's choice / a comment", &
      achar(9)//"kpp%water_type = ""IB"","//achar(13), "  droplets%diameters = 1e-4, 2e-4,", &
      "    4e-4", "  aggregates%enabled = .true.", "/", "&other x = 1 /"
    close (unit)
    settings%oil%density = 900.0_wp
    call oilmix_read_settings("settings.nml", settings, status, message)
    call expect_ok(status, message)
    call expect(settings%kpp%scheme == "li2017" .and. settings%kpp%water_type == "IB", "words")
    call expect(same_bits(settings%oil%density, 900.0_wp), "a setting that is left out is kept")
    call oilmix_init(model, settings, status, message)
    call expect_ok(status, message)
    call expect(all([model%droplets, model%sediments, model%aggregates] == [3, 5, 12]), "counts")
    call expect(model%classes == 32 .and. count(model%is_oil) == 15, "the class axis")
    call expect(all(near(model%diameters(:3), [1.0e-4_wp, 2.0e-4_wp, 4.0e-4_wp], 0.0_wp)), "bins")

    call oilmix_parse_settings("&"//achar(0)//"o"//achar(0), settings, status, message)
    call expect(status == oilmix_bad_setting .and. index(message, "UTF-16") > 0, "the encoding")
    call oilmix_read_settings("absent.nml", settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "absent.nml")
    call oilmix_read_settings(".", settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, ".: ")
  end subroutine read_a_file

  !> After each error the settings are as they were, and the next read works.
  subroutine refuse_bad_text()
    character(len=*), parameter :: start = "&oilmix oil%density = 900 "
    character(len=60), parameter :: texts(7) = [character(len=60) :: "", "&other /", start, &
      start//"kpp%schema = 'liu' /", start//"droplets%bins = many /", &
      start//"droplets%diameters(501) = 1 /", start//"kpp%scheme = 'liu /"]
    type(oilmix_settings) :: settings
    integer :: i

    do i = 1, size(texts)
      settings%oil%density = 850.0_wp
      call oilmix_parse_settings(trim(texts(i)), settings, status, message)
      call expect_error(status, message, oilmix_bad_setting, "&oilmix")
      call expect(same_bits(settings%oil%density, 850.0_wp), "kept after: "//texts(i))
      call oilmix_parse_settings(start//"/", settings, status, message)
      call expect_ok(status, message)
      call expect(same_bits(settings%oil%density, 900.0_wp), "read after: "//texts(i))
    end do
  end subroutine refuse_bad_text

  subroutine name_the_faulty_line()
    character(len=1), parameter :: next = achar(10)
    character(len=*), parameter :: start = "!"//next//"&oilmix"//next//"oil%density = 900"//next
    type(oilmix_settings) :: settings

    call oilmix_parse_settings(start//" kpp%schem = 'liu'"//next//"droplets%bins = 7"//next//"/", &
                               settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "line 4, 'kpp%schem = 'liu''")
    call oilmix_parse_settings(start//"oil%tension = low /", settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "line 4, 'oil%tension = low /'")
    call oilmix_parse_settings(start//"droplets%diameters = 1e-4, 2e-4"//next//"kpp%schem = 1 /", &
                               settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "line 5, 'kpp%schem = 1 /'")
    call expect(index(message, "diameters") == 0, "the list above is not blamed")
  end subroutine name_the_faulty_line

  subroutine refuse_what_would_be_lost()
    character(len=*), parameter :: start = "&oilmix kpp%scheme = 'a/1' aggregates%porosity = 0.3 "
    type(oilmix_settings) :: settings

    call oilmix_parse_settings("&oilmix oil%viscosity = 1/100 /", settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "a / ends the group")
    call oilmix_parse_settings(start//"/", settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "without aggregates%enabled")
    call expect(same_bits(settings%aggregates%porosity, 0.5_wp), "the settings are kept")
    call oilmix_parse_settings("&oilmix / &host aggregates%size = 1 /", settings, status, message)
    call expect_ok(status, message)
    call oilmix_parse_settings(start//"aggregates%enabled = F /", settings, status, message)
    call expect_ok(status, message)
    settings%aggregates%enabled = .true.
    call oilmix_parse_settings(start//"/", settings, status, message)
    call expect_ok(status, message)
  end subroutine refuse_what_would_be_lost

  subroutine refuse_bad_settings()
    type(oilmix_settings) :: good, settings
    type(oilmix_model) :: model
    character(len=11) :: short

    call build(model, "droplets%bins = 7")
    settings = good
    settings%kpp%scheme = "yang"
    call oilmix_init(model, settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "kpp%scheme is 'yang'; allowed: large")
    call oilmix_init(model, settings, status, short)
    call expect_error(status, short, oilmix_bad_setting, "kpp%scheme")
    settings = good
    settings%oil%tension = not_a_number()
    call oilmix_init(model, settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "oil%tension is NaN")
    settings = good
    settings%droplets%bins = huge(1)
    call oilmix_init(model, settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "allowed: 1 to 500")
    settings = good
    settings%droplets%diameters(2) = 1.0e-4_wp
    call oilmix_init(model, settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "droplets%diameters entry 1 is not set")
    settings = good
    settings%aggregates%enabled = .true.
    settings%aggregates%primary_diameter = not_a_number()
    call oilmix_init(model, settings, status, message)
    call expect_error(status, message, oilmix_bad_setting, "aggregates%primary_diameter is NaN")
    call expect(model%classes == 7, "the model is as it was")
    call oilmix_init(model, good, status, message)
    call expect(model%classes == 40, "a model can be made again")
  end subroutine refuse_bad_settings
end program check_settings
